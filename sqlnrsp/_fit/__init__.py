"""Least squares from sums that SQL has made. NumPy is slow to import, so import this late."""
