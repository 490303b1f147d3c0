"""Any spreadsheet or text table to rows: encodings, headers and spellings."""
