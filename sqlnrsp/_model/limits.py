"""The model's limits. A template that needs one is given this module, as `limits`."""

LEAST_OVERLAP, LEAST_COVER = 0.2, 0.5  # below either, on both sides, a split is thin
RELATED_OVERLAP = 0.4  # under which two ordered columns measure one thing
LEAST_SPREAD = 0.05  # of a contrast's, with all columns held
ANY_SPREAD = 1e-6  # under which nothing can be estimated
FEWEST_NAMES = 6  # in a column that is taken for a unit
MOST_CATEGORIES = 1000  # of all attributes, for the fits of a run
MOST_VALUES = 1000  # that each get a figure of their own, in a ranking or as segments
CHANCE, NORMAL_95 = 0.05, 1.959964
SEARCHED_CHANCE = 0.01  # of any false finding among all segments, or all pairs of values
HALF = 0.5  # a gap fades if less is left of it, and appears if it was less before
UNCHANGED = 0.15  # a gap remains if it moves by no more of itself
