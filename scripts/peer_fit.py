"""The fit that `sqlnrsp compare` makes, by pyfixest, for the benchmark. It prints JSON."""

import json
import sys
from typing import Any

import numpy as np
import pandas as pd
import pyfixest

_BINS = 20


def binned(numbers: Any) -> Any:
    """Into the same quantile bins: each cut is the first value with that share of rows below it."""
    ordered = np.sort(numbers.to_numpy())
    below = ordered[[-(-i * len(ordered) // _BINS) - 1 for i in range(1, _BINS)]]
    return np.searchsorted(np.unique(below), numbers.to_numpy())


def main() -> None:
    file, label, attribute, side, held, *clusters = sys.argv[1:]
    table = pd.read_parquet(file, columns=[label, attribute, *held.split(",")])
    table["x"] = (table.pop(attribute).astype(str).str.lower() == side).astype(float)
    table["y"] = table.pop(label).astype(float)
    lines = ["x"]
    for name in held.split(","):
        if table[name].dtype.kind == "f":
            table[f"{name}_line"], table[name] = table[name], binned(table[name])
            lines.append(f"{name}_line")
    formula = f"y ~ {' + '.join(lines)} | {held.replace(',', ' + ')}"
    fit = pyfixest.feols(formula, table, vcov="hetero")
    errors = [fit.se()["x"], *(fit.vcov({"CRV1": key}).se()["x"] for key in clusters)]
    print(json.dumps({"adjusted_diff": fit.coef()["x"], "adjusted_se": max(errors)}))


if __name__ == "__main__":
    main()
