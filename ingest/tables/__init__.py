"""From sheets of cells to the tables in them: headers, rows, and what else a file shows."""
