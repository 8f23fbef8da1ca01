"""Tells formats by their first bytes. Each that is not read comes with the way to get it in."""

import re
from pathlib import Path

from ..._engine.errors import InputError
from ..._engine.files import SQLITE_HEAD
from .decoding import File

ZIP = b"PK\x03\x04"
_HEADS = {
    "workbook": (ZIP, b"\xd0\xcf\x11\xe0"),
    "sqlite": (SQLITE_HEAD,),
    "arrow": (b"ARROW1\0\0", b"\xff\xff\xff\xff"),
    "parquet": (b"PAR1",),
}
_JSON_START = re.compile(r'(\[\s*)?\{\s*"[^"\n]*"\s*:')


def format_of(file: File, called: str) -> str:
    """`called` is the file's own name, whose endings decide where its bytes do not."""
    for name, heads in _HEADS.items():
        if file.head.startswith(heads):
            return name
    endings = [ending.lower() for ending in Path(called).suffixes[-2:]]
    if endings[-1:] == [".parquet"]:
        return "parquet"
    is_json = {".jsonl", ".ndjson", ".json"}.intersection(endings) or _JSON_START.match(file.start)
    return "json" if is_json else "text"


def _convert(call: str) -> str:
    return f"Save it as CSV or Parquet, or in Python pass {call} to sqlnrsp.run."


_UNPACK = "Unpack it first; gzip and zip are read as they are."
_BINARY = (
    (rb"\$FL[23]@", "an SPSS file", _convert("pandas.read_spss(FILE)")),
    (
        rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0",
        "a Stata file",
        _convert("pandas.read_stata(FILE)"),
    ),
    (
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
        "a SAS file",
        _convert("pandas.read_sas(FILE)"),
    ),
    (rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]", "an R data file", "Save it from R with write.csv."),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Save the table as CSV or Parquet."),
    (rb"\x89HDF\r\n", "an HDF5 file", _convert("pandas.read_hdf(FILE)")),
    (rb"Obj\x01", "an Avro file", _convert("polars.read_avro(FILE)")),
    (rb"ORC[\0-\x08\x11]", "an ORC file", _convert("pandas.read_orc(FILE)")),
    (rb"%PDF-", "a PDF document", "Export the table as CSV or xlsx."),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"BZh[1-9]1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "compressed with xz", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _UNPACK),
)
_TEXT = (
    (
        r"(%[^\n]*\n\s*)*@relation\s",
        "an ARFF file",
        "Save it as CSV: the @attribute names on one line, then the lines below @data.",
    ),
    (
        r"<(!doctype html|html|head|body|meta|style|div|table)[\s>]",
        "HTML, whatever its name says",
        "Open it in a spreadsheet program, and save it as xlsx or CSV.",
    ),
    (r"<\?xml\s", "XML", "Open it in a spreadsheet program, and save it as xlsx or CSV."),
    (
        r"version https://git-lfs\.",
        "a Git LFS pointer, not the data",
        "Fetch the data with: git lfs pull",
    ),
)


def refuse_foreign(file: File) -> None:
    found = [(what, cure) for mark, what, cure in _BINARY if re.match(mark, file.head)]
    start = file.start
    found += [(what, cure) for mark, what, cure in _TEXT if re.match(mark, start, re.I)]
    for what, cure in found:
        raise InputError(f"{file.name} is {what}. {cure}")
