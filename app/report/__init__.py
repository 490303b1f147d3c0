"""What the report and the announcement say and show."""
