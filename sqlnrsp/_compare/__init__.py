"""Answers one named question from a source, with all other columns held. It writes nothing."""
