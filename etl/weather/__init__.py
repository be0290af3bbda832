"""Weather files. They stay where they are, and are read a window at a time.

A load stores only an index of each file (`reader`). A job asks `archive.Weather` for values at its sources' positions.
That picks a grid (`variable_on_grid`), whose files are read through `file`, `layouts` and `units`.
A weather point is one point of a weather file's grid.
"""
