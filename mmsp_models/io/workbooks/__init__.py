"""Workbooks, read as grids of cells and written from rows."""
