"""The fit of `sqlnrsp compare` or `rank` by pyfixest, for the benchmark. It prints JSON."""

import argparse
import json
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
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("file", "label", "attribute", "side", "held"):
        parser.add_argument(name)
    parser.add_argument("--cluster", action="append", default=[])
    parser.add_argument("--lines", action="store_true", help="numbers get no bins")
    parser.add_argument("--ranked", action="store_true", help="the side is a reference")
    given = parser.parse_args()
    held, side = given.held.split(","), given.side
    table = pd.read_parquet(given.file, columns=[given.label, given.attribute, *held])
    table["x"] = table.pop(given.attribute).astype(str).str.lower()
    if not given.ranked:
        table["x"] = (table["x"] == side).astype(float)
    table["y"] = table.pop(given.label).astype(float)
    lines = [f"i(x, ref='{side}')" if given.ranked else "x"]
    for name in [name for name in held if table[name].dtype.kind == "f"]:
        if given.lines:
            lines.append(held.pop(held.index(name)))
        else:
            table[f"{name}_line"], table[name] = table[name], binned(table[name])
            lines.append(f"{name}_line")
    formula = f"y ~ {' + '.join(lines)}" + (f" | {' + '.join(held)}" if held else "")
    fit = pyfixest.feols(formula, table, vcov="hetero")
    errors = pd.concat([fit.se(), *(fit.vcov({"CRV1": key}).se() for key in given.cluster)], axis=1)
    wanted = [name for name in fit.coef().index if name == "x" or name.startswith("x::")]
    figures = {n.removeprefix("x::"): [fit.coef()[n], errors.loc[n].max()] for n in wanted}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
