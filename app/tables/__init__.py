"""The tables that pinkcast writes, and their file formats."""
