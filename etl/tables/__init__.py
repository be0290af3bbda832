"""From CSV files and workbooks to typed columns.

A reader states the columns that it expects in a `layout.Layout` and opens a `table.Table`. Behind that:

1. `formats` chooses how the file is read: by `delimited`, by `workbooks`, or as a vector file.
2. `sheets` finds the header and the data among the rows, and `layout` matches the headings to the reader's columns.
3. `options` recodes cells and chooses rows, as the project file asks.
4. `numerals` and `dates` turn `cells` into values, and `stray_rows` recognises rows of units, totals and footnotes.
"""
