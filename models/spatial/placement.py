"""The ways in which a source's mass is put on the map."""

from typing import Literal

Placement = Literal["proxy", "point", "shape", "link", "cell"]
"""
proxy: spread over its region by a proxy, as a reported total is
point: at one position, as a stack is
shape: spread evenly over the points, lines or polygons of a location, such as a port's docks
link:  on the lines of a network, each with its own hourly emissions
cell:  in the cells of a source grid, as a gridded inventory is

Shared code places the first three. Links and cells are placed by the sector that estimated them.
"""

# The cell number of everything that lies outside the grid.
OUTSIDE_GRID = -1
# The subregion number of what lies outside all regions.
NO_SUBREGION = 0
