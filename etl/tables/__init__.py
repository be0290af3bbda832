"""From CSV files and workbooks to typed columns."""
