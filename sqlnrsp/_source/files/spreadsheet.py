"""Excel workbooks."""

from pathlib import Path

from ..._engine.errors import InputError, listing, missing_extra
from ..._engine.names import resolve_name
from ..._engine.workspace import Workspace, log, reason
from ..protocol import Identity, Source
from . import grid
from .delimited import TextSource


def open_spreadsheet(
    workspace: Workspace, identity: Identity, path: Path, sheet: str | None
) -> Source:
    try:
        import python_calamine as calamine
    except ImportError:
        raise missing_extra("Reading a workbook", "xlsx") from None
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        visible = calamine.SheetVisibleEnum.Visible
        names = [entry.name for entry in book.sheets_metadata if entry.visible == visible]
        names = [resolve_name(sheet, book.sheet_names, "sheet")] if sheet else names
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    except calamine.CalamineError as error:
        raise InputError(
            f"{identity.name} cannot be read as a workbook ({reason(error)}). "
            "Save it again as xlsx, without a password."
        ) from None
    # A cover sheet or a page of notes has too few columns to be the table.
    tables = [name for name, cells in sheets.items() if cells.width > 2] or list(sheets)
    if len(tables) > 1:
        log.warning(
            f"{identity.name}: reading sheet {tables[0]!r}. "
            f"--sheet picks another: {listing(tables[1:])}."
        )
    rows = sheets[tables[0]].to_python(skip_empty_area=False) if tables else []
    # Cells merged downwards show one value for all their rows, but store it in the first alone.
    for (top, left), (bottom, _) in (sheets[tables[0]].merged_cell_ranges or ()) if rows else ():
        for row in rows[top + 1 : bottom + 1]:
            row[left : left + 1] = rows[top][left : left + 1]
    lines = ((number, [_text(cell) for cell in row]) for number, row in enumerate(rows, 1))
    source = TextSource(workspace, identity)
    source.adopt(grid.write_records(lines, identity.name, source.clean_file))
    return source


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Excel shows 15 digits, and beyond them lies only the noise of its formulas.
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)
