"""A table in a sheet: its header, its rows and columns, and the evidence of what it is."""
