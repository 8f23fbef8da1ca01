"""CSV and TSV. DuckDB reads a clean file directly; any other is first rewritten as a clean one."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import duckdb

from ..._engine.errors import InputError
from ..._engine.sql import identifier, literal
from ..._engine.workspace import Workspace
from ..._options import InputOptions
from ..local import GATHERED
from ..protocol import COPIES, UNNAMED, Identity
from . import decoding, fields
from .grid import TextGrid
from .header import HEAD_ROWS
from .text import TextSource, grid_columns, read_csv

_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[\s,;]*$', re.I)
_SNIFFED_CHARACTERS = 50_000  # of each line


class DelimitedSource(TextSource):
    def __init__(
        self, workspace: Workspace, identity: Identity, file: decoding.File, options: InputOptions
    ) -> None:
        super().__init__(workspace, identity)
        self._file, self._options = file, options
        self._direct = False
        if options.encoding is None and options.header_row in (None, 1):
            with suppress(csv.Error, UnicodeDecodeError, InputError):
                self._direct = self._read_directly()
        if not self._direct:
            self._rewrite()

    def _read_directly(self) -> bool:
        """Sets that up, if the file shows nothing that DuckDB could misread."""
        head = self._file.head
        whole = len(head) < decoding.HEAD_BYTES
        text = (head if whole else head[: head.rfind(b"\n") + 1]).decode("utf-8-sig")
        lines = io.StringIO(text, newline="").readlines()
        padded_quotes = ' "' in text and re.search(r'(^|[,;\t|\n]) +"(?!")', text)
        if not lines or padded_quotes or text.count("\r") > text.count("\r\n"):
            return False
        if _SEP_LINE.match(lines[0]) or lines[0].count('"') % 2 or not lines[0].strip():
            return False
        delimiter = fields.find_delimiter(lines[:HEAD_ROWS])
        if delimiter == " " or (ending := self._file.plain_ending()) is None:
            return False
        grid = TextGrid(fields.split(lines, delimiter), self.identity.name, self._options)
        if whole and _may_be_report(text, delimiter):
            list(grid.records())
        elif grid.may_hold_totals(
            [c.strip() for c in next(csv.reader([ending], delimiter=delimiter))]
        ):
            return False
        names = grid.header.names
        if grid.notes or grid.header.end > 1 or len(names) < 2:
            return False
        options = f"header = true, compression = '{'gzip' if self._file.is_gzip else 'none'}'"
        self.columns = {column.name: column for column in grid_columns(grid)}
        origin = read_csv(self._file.path, names, delimiter, options)
        self._origin = origin if self._file.lasting else UNNAMED
        # Small buffers let several threads share a small file. A longer line means a rewrite.
        options += ", buffer_size = 1048576, max_line_size = 500000"
        self._relation = read_csv(self._file.path, names, delimiter, options)
        self.delimiter = delimiter
        return True

    def _merge_rows(self, columns: str) -> None:
        if self._direct:
            # The careful reader either copes, or says which line is at fault.
            with suppress(
                duckdb.InvalidInputException,
                duckdb.ConversionException,
                duckdb.IOException,
                duckdb.NotImplementedException,
                UnicodeDecodeError,  # DuckDB's message can quote half a character
            ):
                super()._merge_rows(columns)
                if not self._has_filler_rows():
                    return
            self._direct = False
            self._rewrite()
        super()._merge_rows(columns)

    def _has_filler_rows(self) -> bool:
        """Whether some row is empty, or the header again. The rows just read show if one may be."""

        def found(relation: str) -> bool:
            names = [row[0] for row in self.workspace.execute(f"describe from {relation}")]
            filler = " and ".join(
                f"coalesce(trim({identifier(name)}::varchar), '') in ('', {literal(name)})"
                for name in names
                if name != COPIES
            )
            return bool(self.workspace.execute(f"select 1 from {relation} where {filler} limit 1"))

        return found(GATHERED) and found(self._relation)

    def _rewrite(self) -> None:
        name = self.identity.name
        encoding = self._file.encoding(self._options.encoding)
        above = (self._options.header_row or 1) - 1
        first = next(self._file.lines(encoding), "")
        declared = _SEP_LINE.match(first)

        def lines() -> Iterator[str]:
            """What lies above the header need not even be well quoted."""
            for index, line in enumerate(self._file.lines(encoding)):
                yield "\n" if index < max(above, bool(declared)) else line

        head = [line[:_SNIFFED_CHARACTERS] for line in islice(lines(), above, above + HEAD_ROWS)]
        self.delimiter = fields.find_delimiter(head)
        self.delimiter = declared[1] if declared else self.delimiter
        broken = []
        # Many exports of TSV quote nothing.
        for quoting in ("doubled", "bare" if self.delimiter == "\t" else "backslash"):
            try:
                rows = fields.split(lines(), self.delimiter, quoting)
                grid = TextGrid(rows, name, self._options, aligned=self.delimiter == " ")
                if len(grid.header.names) < 2:
                    raise InputError(
                        f"{name} reads as one column, {grid.header.names[0][:60]!r}. Part the "
                        "fields with commas, semicolons, tabs, bars or spaces, or name another "
                        "delimiter on a first line such as sep=:"
                    )
                return self.adopt_grid(grid)
            except csv.Error as error:
                broken.append(error)
        raise InputError(
            f"{name}: line {broken[0]} opens a quote that is not closed at the end "
            "of its field. Close it, and double any quote inside a quoted value."
        )


def _may_be_report(text: str, delimiter: str) -> bool:
    """Rows of totals, comments and footers leave a word or a gap. Most tables have neither."""
    bare = "\n" + text.replace('"', "").replace(" ", "").replace("\r", "").rstrip("\n") + "\n"
    gaps = (delimiter * 2, f"\n{delimiter}", f"{delimiter}\n", "\n#", "\n\n")
    return any(gap in bare for gap in gaps) or "total" in bare.lower() or not bare.isascii()
