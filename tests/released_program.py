"""A user's program, written against the first release. It must keep working as it is."""

import json
import subprocess
import sys

import duckdb

import sqlnrsp

with sqlnrsp.demo("warehouse.duckdb") as demo:
    assert isinstance(demo, sqlnrsp.Result)

everything = {
    "db": "warehouse.duckdb",
    "connection": None,
    "spark": None,
    "schema": "mine",
    "labels": {"defaulted": True},
    "attributes": "channel,credit_grade,region,amount",
    "exclude": None,
    "where": "amount > 0",
    "weight": None,
    "successes": None,
    "trials": None,
    "null": ["?"],
    "missing": "drop",
    "bins": 3,
    "cuts": {"amount": [10_000]},
    "fold_case": True,
    "dates": "dmy",
    "decimal": ".",
    "encoding": None,
    "sheet": None,
    "kind": "reversal",
    "strata": "shared",
    "min_support": 0.01,
    "max_depth": 1,
    "compare": ["channel", "region"],
    "separators": "credit_grade,amount",
    "separator_size": 2,
    "keep_lattice": True,
    "max_groups": 1000,
    "effort": 2,
    "threads": 1,
    "memory_limit": "1GB",
}
seen = {"preview": vars(sqlnrsp.run("loans", dry_run=True, **everything))}
sqlnrsp.run("loans", out="results.duckdb", **everything).close()

with sqlnrsp.load("results.duckdb", table="loans", schema="mine", write=True) as result:
    seen["robustness"] = sqlnrsp.robustness(
        result, top=2, share=0.1, trials=50, threshold=0.9, seed=1
    ).to_pylist()
    for name in ("columns", "paradox_groups", "strata", "coverage_groups", "findings", "patterns"):
        seen[name] = getattr(result, name).to_pylist()[:4]
    seen["run"] = result.run.to_pylist()
    seen["summary"], seen["schema"], seen["roles"] = result.summary, result.schema, result.roles()
    seen["leading"] = result.leading_patterns(limit=2)
    seen["group"] = result.group(key=1)
    seen["members"] = list(result.members(key=seen["group"]["group_id"], limit=2))
    with open("accepted.txt", "w") as file:  # noqa: PTH123
        file.write(seen["group"]["group_id"] + "  # known\n")
    seen["new"] = result.unaccepted(evidence="weak", accept=sqlnrsp.read_accepted("accepted.txt"))
    result.report(html="report.html", limit=3)
    assert result.timings == {}
with duckdb.connect("warehouse.duckdb") as own:
    seen["figures"] = own.sql(seen["group"]["sql"]).fetchall()
seen["planted"] = len(sqlnrsp.generate("made.csv", attributes=5, labels=2, values=4, records=2000))

try:
    sqlnrsp.run("made.csv", max_groups=1)
except sqlnrsp.LimitError as error:
    seen["error"] = [isinstance(error, kind) for kind in (sqlnrsp.ResourceError, sqlnrsp.Error)]


def command(words):
    done = subprocess.run([sys.executable, "-m", "sqlnrsp", *words.split()], capture_output=True)
    return done.returncode, done.stdout


status, out = command(
    "run --db warehouse.duckdb --table loans --out cli.duckdb --schema s --label defaulted "
    "--exclude purpose --where true --null ? --missing category --bins 2 --cut amount=9000 "
    "--fold-case --dates mdy --decimal . --kind averaged --strata complete --min-support 1% "
    "--max-depth all --compare channel --separators credit_grade --separator-size 1 --effort 1 "
    "--max-groups 99 --keep-lattice --threads 1 --memory-limit 1GB --json --quiet --timings "
    "--fail-on strong --accept accepted.txt"
)
seen["cli"] = [status, json.loads(out)]
seen["cli members"] = json.loads(command("members 1 --db cli.duckdb --limit 1 --json")[1])
seen["statuses"] = [
    command(w)[0] for w in ("show --db cli.duckdb --sql", "show 99 --db cli.duckdb")
]
print(json.dumps(seen, indent=1))
