"""Builds the result tables, writes them, and reads them back as records."""
