"""Where mass lies: grids, projections, regions and proxy rules."""
