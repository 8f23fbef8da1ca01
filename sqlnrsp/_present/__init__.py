"""Records as sentences, terminal pages and HTML."""
