"""Profiles a column, and reads its values as categories, numbers or dates."""
