"""The words that people and programs write where a value is missing."""

# Taken as missing only among numbers, dates and truth values. Elsewhere NA may be Namibia.
MARKERS = (
    *("", "na", "n/a", "#n/a", "nan", "nat", "<na>", "null", "\\n", "none", "-", "--", "?", "."),
    *("#div/0!", "#value!", "#ref!", "#num!", "#name?"),
)
