"""A zip archive that holds one table."""

import errno
import lzma
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ..._engine.errors import InputError, LimitError, listing
from ..._engine.workspace import reason
from ..paths import has_table_ending, is_hidden, is_note
from .decoding import File

_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}


def unpack(file: File, folder: str) -> tuple[File, str] | None:
    """The table, and its name in the archive. None for a workbook, which is a zip too."""
    try:
        with zipfile.ZipFile(file.path) as archive:
            if not _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                return None
            member = _only_table(archive, file.name)
            if member.file_size > shutil.disk_usage(folder).free:
                raise LimitError(
                    f"{file.name} unpacks to {member.file_size:,} bytes, more than the temporary "
                    "folder has free. Point TMPDIR at a larger disk."
                )
            target = Path(folder, "unpacked")
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        RuntimeError,  # a password, or a method that Python lacks
        ValueError,
        OSError,
    ) as error:
        if getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise  # the disk's fault, where a bad offset is the archive's
        raise InputError(
            f"{file.name} cannot be read as a workbook or a zip archive ({reason(error)}). "
            "Fetch it again, or unpack it first."
        ) from None
    return File(target, file.name, lasting=False), member.filename


def _only_table(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo:
    paths = {one: PurePosixPath(one.filename) for one in archive.infolist()}
    files = [one for one, path in paths.items() if one.file_size and not is_hidden(path.parts)]
    named = [one for one in files if has_table_ending(one.filename)]
    tables = [one for one in named if not is_note(paths[one].name)] or files
    if len(tables) != 1:
        held = f"several files: {listing(one.filename for one in tables)}" if tables else "no table"
        raise InputError(f"{name} holds {held}. Unpack it, and name the file to analyse.")
    return tables[0]
