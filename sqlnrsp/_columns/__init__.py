"""Gives each column of a source its role, and the expression that reads it."""
