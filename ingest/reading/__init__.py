"""The one table reader, and what else a file shows of the values that it gives."""
