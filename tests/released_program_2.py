"""A user's program, written against the second release. It must keep working as it is."""

import json
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import sqlnrsp

# Synthetic. Method A and the higher doses do better, but go to the large stones.
draw, rows = random.Random(1).random, []
for _ in range(6000):
    large = draw() < 0.5
    a = draw() < (0.75 if large else 0.25)
    dose = 1 + sum(draw() < (0.68 if large else 0.32) for _ in range(3))
    visits = 1 + int(3 * draw())
    cured = int(draw() < 0.6 - 0.45 * large + 0.1 * a + 0.04 * dose)
    cost = round(500 + 300 * large - 70 * a - 25 * dose + 500 * draw(), 2)
    spend = round(visits * (40 + 30 * large - 7 * a - 3 * dose + 50 * draw()), 2)
    rows.append(("large" if large else "small", "BA"[a], dose, cured, cost, spend, visits))
with closing(sqlite3.connect("clinic.sqlite")) as clinic, clinic:
    clinic.execute("create table stays (size, method, dose, cured, cost, spend, visits)")
    clinic.executemany("insert into stays values (?, ?, ?, ?, ?, ?, ?)", rows)
    clinic.execute("create table notes (note)")
lines = ["Stays,,,,,,", "size,method,dose,cured,cost,spend,visits"]
Path("stays.csv").write_text("\n".join(lines + [",".join(map(str, row)) for row in rows]))
Path("counts.csv").write_text(
    "Kidney stones,,,\nsize,method,cured,patients\n"
    "small,A,81,87\nsmall,B,234,270\nlarge,A,192,263\nlarge,B,55,80\n"
)

counts = {"labels": "cured", "header_row": 2, "infer_counts": True}
ratio = {"table": "stays", "total": "spend", "per": "visits", "exclude": "cured,cost"}
seen = {
    "counts": vars(sqlnrsp.run("counts.csv", dry_run=True, **counts)),
    "ratio's plan": vars(sqlnrsp.run("clinic.sqlite", dry_run=True, **ratio)),
}

sqlnrsp.run(
    "clinic.sqlite",
    table="stays",
    labels=["cured", "spend>150"],
    mean="cost",
    attributes="size,method,dose",
    max_depth=0,
    out="results.duckdb",
).close()

with sqlnrsp.load("results.duckdb", table="stays") as result:
    for name in ("run", "columns", "splits", "stories", "paradox_groups", "strata"):
        seen[name] = getattr(result, name).to_pylist()
    seen["leading"] = result.leading_stories(limit=1)
    seen["pair"] = result.explain("method", value_1="A", value_2="B", by="size", label="cost")
    seen["trend"] = result.explain("dose", label="cured")
    Path("accepted.txt").write_text(seen["leading"][0]["story_id"] + "  # known\n")
    seen["new"] = result.unaccepted("story", accept=sqlnrsp.read_accepted("accepted.txt"))


def command(words):
    done = subprocess.run([sys.executable, "-m", "sqlnrsp", *words.split()], capture_output=True)
    return done.returncode, done.stdout.decode()


status, out = command(
    "run clinic.sqlite --table stays --db cli.duckdb --total spend --per visits --max-depth 0 "
    "--exclude cured,cost --no-infer-counts --quiet --fail-on story"
)
Path("gate.txt").write_text("\n".join(out.splitlines()[1:]))
accepted = sqlnrsp.read_accepted("gate.txt")
seen["gate"] = [status, sorted(accepted)]
with sqlnrsp.load("cli.duckdb") as result:
    seen["ratio"] = [result.summary, result.group(), result.stories.to_pylist()]
    seen["ratio's new"] = result.unaccepted("story", accept=accepted)

Path("all.txt").write_text("\n".join(story["story_id"] for story in seen["stories"]))
status, out = command(
    "run stays.csv --header-row 2 --mean cost --label spend>150 --attributes size,method "
    "--infer-counts --max-depth 0 --fail-on story --accept all.txt --json"
)
seen["gate passed"] = [status, json.loads(out)]
status, out = command("explain method A B --by size --label spend>150 --db results.duckdb --json")
seen["cli explain"] = [status, json.loads(out)]
print(json.dumps(seen, indent=1).replace(str(Path.cwd()), "."))
