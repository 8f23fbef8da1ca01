"""How much of a contrast must be left for a like-for-like figure to mean something."""

LEAST_OVERLAP, LEAST_COVER = 0.2, 0.5  # below either, a split is thin
LEAST_SPREAD = 0.05  # with all columns held
MOST_CATEGORIES = 1000  # of all attributes, for the dense fits of a run
