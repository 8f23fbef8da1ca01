"""Paradox groups to result tables, and everything that reads those tables."""
