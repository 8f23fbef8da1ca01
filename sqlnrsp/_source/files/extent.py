"""Measures an xlsx file's sheets before loading, which takes memory for every empty cell."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

MOST_SPARSE_CELLS = 10_000_000
_LEAST_SHARE_FILLED = 0.1
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^<>]*? )?r="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')


def sparse_sheets(path: Path) -> dict[str, str]:
    """The sheets that are huge and nearly empty, each with its far corner."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as book:
        if "xl/workbook.xml" not in book.namelist():
            return {}
        links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        corners = {}
        for sheet in ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            part = "xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/")
            if part in book.namelist() and (corner := _far_corner(book, part)):
                corners[sheet.get("name", "")] = corner
    return corners


def _far_corner(book: zipfile.ZipFile, part: str) -> str | None:
    letters, height, filled, rest = {b"A"}, 0, 0, b""
    with book.open(part) as file:
        while block := file.read(1 << 20):
            text = rest + block
            rest = text[text.rfind(b">") + 1 :][-1000:]
            if cells := _FILLED_CELL.findall(text):
                columns, rows = zip(*cells, strict=True)
                letters.update(columns)
                height, filled = max(height, *map(int, set(rows))), filled + len(cells)
    last = max(letters, key=lambda column: (len(column), column))
    width = sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(last)))
    sparse = width * height > max(MOST_SPARSE_CELLS, filled / _LEAST_SHARE_FILLED)
    return f"{last.decode()}{height}" if sparse else None
