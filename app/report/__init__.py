"""The report: one description of its content, and the HTML, Word and figures made from it."""
