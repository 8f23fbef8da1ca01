"""CSV and TSV. DuckDB reads a clean file directly; any other is first rewritten as a clean one."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import duckdb

from ..._engine.errors import InputError
from ..._engine.sql import identifier, literal
from ..._engine.workspace import Workspace
from ..local import GATHERED, LocalSource
from ..protocol import COPIES, UNNAMED, Column, Identity
from . import decoding, grid

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[\s,;]*$', re.I)
_LONGEST_LINE = 1 << 24


def path_pattern(path: Path) -> str:
    """A path as a literal that DuckDB does not take for a glob."""
    return literal(re.sub(r"[*?[]", r"[\g<0>]", str(path.resolve())))


def read_csv(path: Path, names: list[str], delimiter: str, options: str) -> str:
    """The sniffer is off: it can skip rows, round numbers and take # for a comment."""
    columns = ", ".join(f"{literal(name)}: 'VARCHAR'" for name in names)
    return (
        f"read_csv({path_pattern(path)}, auto_detect = false, delim = {literal(delimiter)}, "
        f"quote = '\"', escape = '\"', hive_partitioning = false, {options}, "
        f"columns = {{{columns}}})"
    )


class TextSource(LocalSource):
    """Rows that were rewritten into a clean file in the workspace."""

    spelled = True

    def __init__(self, workspace: Workspace, identity: Identity) -> None:
        super().__init__(workspace, identity, [], UNNAMED)
        self.clean_file = Path(workspace.folder, "rows.csv")

    def adopt(self, names: list[str], nested: Iterable[str] = (), padded: bool = False) -> None:
        # Columns that --where has typed keep their kinds.
        self.columns = {
            n: Column(n, "nested" if n in nested else "text") for n in names
        } | self.columns
        options = f"header = false, max_line_size = {_LONGEST_LINE}"
        options += ", null_padding = true, parallel = false" * padded
        self._relation, self._origin = read_csv(self.clean_file, names, ",", options), UNNAMED


class DelimitedSource(TextSource):
    def __init__(
        self, workspace: Workspace, identity: Identity, path: Path, encoding: str | None
    ) -> None:
        super().__init__(workspace, identity)
        self._path, self._encoding = path, encoding
        self._direct = encoding is None and self._read_directly()
        if not self._direct:
            self._rewrite()

    def _read_directly(self) -> bool:
        """Sets that up, if the start of the file shows nothing that DuckDB could misread."""
        head = decoding.read_head(self._path)
        try:
            whole_lines = head if len(head) < decoding.HEAD_BYTES else head[: head.rfind(b"\n") + 1]
            text = whole_lines.decode("utf-8-sig")
        except UnicodeDecodeError:
            return False
        lines = text.split("\n")[: grid.HEAD_ROWS]
        padded_quotes = ' "' in text and re.search(r'(^|[,;\t|\n]) +"(?!")', text)
        odd_bytes = "\0" in text or text.count("\r") > text.count("\r\n")
        if padded_quotes or odd_bytes or _SEP_LINE.match(lines[0]) or lines[0].count('"') % 2:
            return False
        delimiter = _find_delimiter(lines)
        rows = list(enumerate(csv.reader(lines, delimiter=delimiter), 1))
        index, names = grid.find_header(rows, self.identity.name)
        last_cells = re.split(r'[\s",;|]*[,;\t|][\s"]*', decoding.read_last_line(self._path))
        if index or grid.has_units(rows[1:]) or any(map(grid.TOTAL.fullmatch, last_cells)):
            return False
        compression = "gzip" if decoding.is_gzip(self._path) else "none"
        options = f"header = true, compression = '{compression}'"
        self.columns = {name: Column(name, "text") for name in names}
        self._origin = read_csv(self._path, names, delimiter, options)
        # Small buffers let several threads share a small file. A longer line means a rewrite.
        options += ", buffer_size = 1048576, max_line_size = 500000"
        self._relation = read_csv(self._path, names, delimiter, options)
        self.delimiter = delimiter
        return True

    def _merge_rows(self, columns: str) -> None:
        if self._direct:
            # The careful reader either copes, or says which line is at fault.
            with suppress(
                duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException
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

    def _rewrite(self, quoted: bool = True) -> None:
        lines = decoding.read_lines(self._path, self._encoding)
        head = list(islice(lines, grid.HEAD_ROWS))
        if declared := _SEP_LINE.match("".join(head[:1])):
            head[0] = "\n"
        self.delimiter = declared[1] if declared else _find_delimiter(head)
        rows = _parse(chain(head, lines), self.delimiter, quoted)
        try:
            self.adopt(grid.write_records(rows, self.identity.name, self.clean_file))
        except csv.Error as error:
            if self.delimiter == "\t" and quoted:  # many exports of TSV quote nothing
                return self._rewrite(quoted=False)
            raise InputError(
                f"{self.identity.name}: line {error} opens a quote that is not closed at the end "
                "of its field. Close it, and double any quote inside a quoted value."
            ) from None


def _find_delimiter(lines: list[str]) -> str:
    """The one that gives the most rows the same number of fields, and more than one."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE))

    def score(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    return max(_DELIMITERS, key=score)


def _parse(lines: Iterable[str], delimiter: str, quoted: bool) -> Iterator[grid.Line]:
    """A broken quote raises a csv.Error whose text is the number of its line."""
    padding = re.compile(f'" +(?={re.escape(delimiter)}|\r|$)')
    reader = csv.reader(
        (padding.sub('"', line) for line in lines),
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise csv.Error(number) from None
