"""Makes a column an attribute or a key."""
