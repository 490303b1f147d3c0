"""Blocks of text, tables and figures, as a web page, a Word document and pictures."""
