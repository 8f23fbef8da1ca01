"""Analyses each table of the project file, and sets it against what the baseline knows."""
