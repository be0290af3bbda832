"""The streaming NetCDF writer and its read-back, and the headers that several formats share."""
