"""Reducing tracks to the length flown in each cell."""
