"""Reads the outcomes, and the counts and weights that go with them."""
