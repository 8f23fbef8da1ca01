"""Templates meet only in tables, so each must open by naming those that it touches."""

import re

import pytest
from conftest import ROOT

TEMPLATES = sorted((ROOT / "sql").rglob("*.sql"))
# What no template makes: Python collects it from the source, registers it, or DuckDB has it.
GIVEN = {
    "the source",
    "planted",
    "reduced",
    "arrived",
    "sided",
    "effects",
    "information_schema.tables",
}
GIVEN |= {
    f"pg_catalog.pg_{name}" for name in ("attribute", "class", "namespace", "settings", "type")
}
TABLE = r"([a-z_][\w.]*)"
STORE_MACROS = (ROOT / "sql/store/macros.sql").read_text()
COMPARE_MACROS = (ROOT / "sql/compare/macros.sql").read_text()
PLACEHOLDERS = {
    r"\{\{ schema \}\}\.": "results.",
    r"(level|step)_\{\{[^}]*\}\}": r"\1_0",
    r"effects_\{\{ block \}\}": "effects",
    r"\{\{ own \}\}": "",
    r"\{\{ cells \}\}": "cells",
    r"\{\{ slots \}\}(?=\n)": "slots",
    r"\{\{ \w+\.dictionary\(.*": "select * from slots;",
    r"\{\{ groups \}\}": "results.paradox_groups",
    r"\{\{ (relation|source) \}\}|\(\{\{ reduced \}\}\)": "the_source",
}


def declared(text):
    header = re.match(r"(--.*\n)*|", text)[0] or re.match(r"\{#.*?#\}|", text, re.S)[0]
    words = " ".join(header.replace("--", " ").split())
    found = re.findall(r"\b(Reads|Makes|Changes|Drops): (.*?)\.(?: |$)", words)
    return {verb: set(names.split(", ")) for verb, names in found}


def expanded(text):
    """With what it includes."""
    if '{% include "outcomes/tests/"' in text:
        text += "".join(path.read_text() for path in (ROOT / "sql/outcomes/tests").iterdir())
    if "{{ m.fitted(" in text:
        fitted = re.search(r"(?s)macro fitted.*?endmacro", COMPARE_MACROS)[0]
        text = text.replace("{{ m.fitted(", fitted)
    graded = re.search(r"(?s)macro with_q_values.*?%\}(.*?)\{%- endmacro", STORE_MACROS)[1]
    return text.replace("{{ m.with_q_values() }}", graded)


def touched(text):
    sql = re.sub(r"--.*|(?s:\{#.*?#\})|distinct from", "", expanded(text))
    for pattern, name in PLACEHOLDERS.items():
        sql = re.sub(pattern, name, sql)

    found = {verb: set() for verb in ("Reads", "Makes", "Changes", "Drops")}
    for statement in sql.split(";"):
        made = names(rf"create (?:or replace )?(?:table|view) {TABLE}", statement)
        local = names(r"(\w+)(?: \(.*\))? as (?:not )?(?:materialized )?\(\n", statement)
        read = names(rf"\b(?:from|join)\s+{TABLE}\b(?!\s*\()", statement) - local
        changed = names(rf"(?:insert into|delete from|update) {TABLE}", statement) | made & read
        found["Changes"] |= changed - found["Makes"]
        found["Makes"] |= made - found["Changes"]
        found["Reads"] |= read - found["Makes"] - found["Changes"]
        found["Drops"] |= names(rf"drop table (?:if exists )?{TABLE}", statement)
    return {verb: tables for verb, tables in found.items() if tables}


def names(pattern, sql):
    return {name.replace("the_source", "the source") for name in re.findall(pattern, sql)}


STATEMENTS = [path for path in TEMPLATES if path.name != "macros.sql"]


@pytest.mark.parametrize("path", STATEMENTS, ids=lambda path: str(path.relative_to(ROOT / "sql")))
def test_a_template_says_what_it_touches(path):
    text = path.read_text()
    assert declared(text) == touched(text)


def test_every_table_that_is_used_is_made_somewhere():
    headers = [declared(path.read_text()) for path in STATEMENTS]
    made = {name for header in headers for name in header.get("Makes", ())}
    made.add("marginals")  # by the first of the steps that change it
    used = {name for header in headers for names in header.values() for name in names}
    assert len(made) > 40
    assert used - made - GIVEN == {"shared_strata", "results.robustness"}


def test_no_line_of_sql_is_over_120_characters():
    lines = [(path.name, line) for path in TEMPLATES for line in path.read_text().splitlines()]
    assert [(name, line) for name, line in lines if len(line) > 120] == []
