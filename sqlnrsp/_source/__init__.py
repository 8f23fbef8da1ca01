"""Whatever holds the rows. registry.py lists the readers, each imported only when it is needed."""

from .local import is_named
from .opening import can_reopen, check_destination, is_on_server, label_command, open_source, reopen
from .paths import file_stem
from .protocol import COPIES, IN_MEMORY, UNNAMED, Column, Identity, Source, dialect_named

__all__ = [
    "COPIES",
    "IN_MEMORY",
    "UNNAMED",
    "Column",
    "Identity",
    "Source",
    "can_reopen",
    "check_destination",
    "dialect_named",
    "file_stem",
    "is_named",
    "is_on_server",
    "label_command",
    "open_source",
    "reopen",
]
