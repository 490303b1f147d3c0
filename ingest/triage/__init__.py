"""What a file in a project holds, as far as its content shows, and what to do if it fails."""
