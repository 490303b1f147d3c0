"""Any spreadsheet or text file to sheets of cells, and what a cell says."""
