"""Synthetic tables: the generator and the demo."""
