"""A user's program, written against the third release. It must keep working as it is."""

import csv
import json
import random
import subprocess
import sys
from pathlib import Path

import sqlnrsp

# Synthetic. Promotions cut returns, but the stores and the tiers that get them return more.
draw = random.Random(3).random
habits = [draw() for _ in range(120)]
with Path("orders.csv").open("w", newline="") as file:
    rows = csv.writer(file)
    rows.writerow(["store", "tier", "promo", "items", "wt", "returned", "spend"])
    for _ in range(9000):
        store, tier, items = int(120 * draw()), int(3 * draw()), 1 + int(4 * draw())
        promo = draw() < 0.1 + 0.4 * habits[store] + 0.2 * tier
        returned = draw() < 0.12 + 0.2 * habits[store] + 0.15 * tier - 0.06 * promo
        spend = round(20 + 9 * tier + 4 * items - 2 * promo + 40 * draw(), 2)
        names = [f"s{store}", "abc"[tier], "yes" if promo else "no"]
        rows.writerow([*names, items, round(1 + draw(), 2), int(returned), spend])

seen = {}
options = {"labels": "returned", "exclude": "spend,wt"}
with sqlnrsp.run("orders.csv", max_depth=1, min_evidence="suggestive", **options) as result:
    for name in ("run", "gaps", "doubts", "design_effects", "stories", "splits"):
        seen[name] = getattr(result, name).to_pylist()
    seen["explained"] = result.explain("promo")

found = sqlnrsp.compare("orders.csv", "promo", "yes", "no", by="tier", **options)
seen["pair"] = found.to_dict()
seen["fields"] = [found.adjusted_diff, found.interval, found.segments["a"]["mix"], found.held]
found.report("promo.html")
seen["page"] = Path("promo.html").read_text().startswith("<!doctype html>")
weighted = {"mean": "spend", "sampling_weight": "wt", "adjust": ["tier", "promo"], "keys": "none"}
seen["trend"] = sqlnrsp.compare("orders.csv", "items", **weighted).to_dict()
try:
    sqlnrsp.compare("orders.csv", "promo", "maybe", **options)
except sqlnrsp.InputError:
    seen["refused"] = True

words = "compare tier a --from orders.csv --mean spend --adjust items --keys store --bins 4 --json"
done = subprocess.run([sys.executable, "-m", "sqlnrsp", *words.split()], capture_output=True)
seen["cli"] = [done.returncode, json.loads(done.stdout)]
print(json.dumps(seen, indent=1).replace(str(Path.cwd()), "."))
