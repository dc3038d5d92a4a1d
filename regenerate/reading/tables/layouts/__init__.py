"""The moves in a sheet of cells, laid out as a matrix or as a list."""
