"""Least squares from sums that SQL has made. All but limits and verdicts import NumPy: be late."""
