"""Many coefficients by statsmodels, on a design of full rank, and the tables to try them on."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.linalg import qr


def league(seed, values=6, rows=6000, shops=150):
    """Teams get unequal mixes of `tier`, which has gaps. Shops matter, to each team anew."""
    draw = np.random.default_rng(seed)
    tier, shop = draw.integers(0, 3, rows), draw.integers(0, shops, rows)
    team = np.where(draw.random(rows) < 0.4, tier * values // 3, draw.integers(0, values, rows))
    size, is_new = draw.normal(0.2 * tier, 1).round(3), draw.random(rows) < 0.35 + 0.15 * tier
    shocks = draw.normal(0, 0.3, (shops, values))[shop, team] + draw.normal(0, 0.4, shops)[shop]
    y = draw.normal(tier + size - team / values + 0.2 * is_new * tier + shocks, 1 + 0.5 * tier)
    w = draw.integers(1, 4, rows)
    return pd.DataFrame(
        {
            "team": [f"t{k}" for k in team],
            "arm": np.where(is_new, "new", "old"),
            "dose": np.minimum(3, draw.poisson(0.8 + 0.3 * tier)),
            "tier": np.array(["a", "b", None])[tier],
            "shop": [f"s{k}" for k in shop],
            "size": size,
            "w": w,
            "wt": draw.lognormal(0, 0.4, rows).round(4),
            "y": y.round(3),
            "z": y > 1,
            "spend": y.round(3) * w,
        }
    )


# Each outcome's options, its column, and what weighs a row in the reference.
OUTCOMES = {
    "rate": ({"labels": "z"}, "z", None),
    "mean": ({"mean": "y"}, "y", None),
    "ratio": ({"total": "spend", "per": "w"}, "y", "w"),
    "counts": ({"mean": "y", "weight": "w"}, "y", None),
    "sampled": ({"mean": "y", "sampling_weight": "wt"}, "y", "wt"),
}


def records(table, name):
    rows = table.loc[table.index.repeat(table["w"])] if name == "counts" else table
    return rows.fillna("(missing)").reset_index(drop=True)


def dummies(rows, *names):
    return np.hstack([pd.get_dummies(rows[name]).to_numpy(float) for name in names])


class Reference:
    """`wanted` are the first columns of the design. Of the `others`, it drops any that repeat."""

    def __init__(self, rows, outcome, weight, wanted, others, unit=None, nested=0):
        left = others - wanted @ np.linalg.lstsq(wanted, others, rcond=None)[0]
        triangle, order = qr(left, mode="r", pivoting=True)
        self.design = np.hstack([wanted, others[:, order[abs(np.diag(triangle)) > 1e-7]]])
        self.weights = rows[weight].to_numpy(float) if weight else np.ones(len(rows))
        model = sm.WLS(rows[outcome].to_numpy(float), self.design, self.weights)
        plain = model.fit(cov_type="HC1")
        self._params, self._covariances = plain.params, [plain.cov_params()]
        if unit:  # statsmodels charges for effects that are nested in the unit
            groups = {"groups": pd.factorize(rows[unit])[0]}
            clustered = model.fit(cov_type="cluster", cov_kwds=groups).cov_params()
            self._covariances.append(clustered * plain.df_resid / (plain.df_resid + nested))

    def __call__(self, contrast):
        """Its figure, and its largest error."""
        contrast = np.pad(contrast, (0, len(self._params) - len(contrast)))
        return contrast @ self._params, max(
            contrast @ v @ contrast for v in self._covariances
        ) ** 0.5

    def level(self, k, count):
        """The table's figure with every record given one of the first `count` values."""
        contrast = np.average(self.design, 0, self.weights)
        contrast[:count] = np.eye(count)[k]
        return self(contrast)


def error(interval):
    return (interval[1] - interval[0]) / 2 / 1.96
