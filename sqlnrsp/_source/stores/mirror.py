"""An object store, seen as a folder of the workspace in which files appear as they are brought."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeVar
from urllib.parse import quote

import pyarrow as pa
from pyarrow import fs

from ..._engine.errors import Error, InputError, ResourceError, reason
from ..._engine.workspace import Workspace
from ..places import Outlines, Place
from .address import CREDENTIALS, Address, split, without_secrets
from .connecting import Connection
from .outlines import Outlined, Range

_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
_AT_ONCE, _LONGEST_REQUEST = 8, 1 << 25
_MISSING = re.compile("NO_SUCH_|NoSuch(Bucket|Key)|NOT_FOUND|(Container|Blob)NotFound|not exist")
_DENIED = re.compile(
    r"access.?denied|permission.?denied|forbidden|unauthori|unauthenticated|status:? 40[13]\b|"
    "authenticat|authoriz|AccessKeyId|ACCESS_KEY|signature|ExpiredToken|InvalidToken|credential",
    re.I,
)
_LOST = re.compile(
    r"NETWORK_CONN|curl|sending request|HTTP error|timed? ?out|connection|AWS Err", re.I
)


class Mirror(Place):
    lasting = False

    def __init__(self, workspace: Workspace, address: Address, connection: Connection) -> None:
        self.workspace, self._address = workspace, address
        self._files, self._options = connection
        self._top = Path(mkdtemp(dir=workspace.folder)).resolve()
        self._infos: dict[Path, Any] = {}
        self._children: dict[Path, dict[Path, None]] = {}  # of the folders that were listed
        self._walked: set[Path] = set()  # the folders that were listed to any depth
        self._brought: set[Path] = set()

    def path(self, address: Address) -> Path:
        return self._top / address.bucket / address.key

    def shown(self, path: Path) -> str:
        return str(self._address_of(path))

    def is_dir(self, path: Path) -> bool:
        return bool(self._info(path).type == fs.FileType.Directory)

    def is_file(self, path: Path) -> bool:
        return bool(self._info(path).type == fs.FileType.File)

    def absent(self, paths: Sequence[Path]) -> list[Path]:
        found = self.each(self.is_file, paths)
        return [path for path, is_there in zip(paths, found, strict=True) if not is_there]

    def size(self, path: Path) -> int:
        return int(self._info(path).size or 0)

    def children(self, folder: Path) -> list[Path]:
        if folder not in self._children and self._top in folder.parents:
            with suppress(InputError):  # a folder above the table may be closed to the user
                self._list(folder, recursive=False)
        return sorted(self._children.get(folder, ()))

    def holds(self, folder: Path, pattern: str) -> bool:
        wanted = folder / pattern
        if self._top not in folder.parents:
            return False
        if "*" in wanted.name:
            found = self.children(wanted.parent) if self.holds(folder, wanted.parent.name) else []
            return any(fnmatchcase(file.name, wanted.name) for file in found)
        # Google's store leaves the folders out of a listing that is not recursive.
        if not self._walked.isdisjoint((folder, *folder.parents)):
            return wanted in self._children.get(folder, ())
        with suppress(InputError):
            return bool(self._info(wanted).type != fs.FileType.NotFound)
        return False

    def glob(self, workspace: Workspace, root: Path, below: str) -> list[Path]:
        pattern = below.split("/")
        self._list(root, recursive=len(pattern) > 1 or below == "**")
        files = (p for p, info in self._infos.items() if info.is_file and root in p.parents)
        return sorted((f for f in files if _fits(f.relative_to(root).parts, pattern)), key=str)

    def heads(self, paths: Sequence[Path], size: int) -> list[bytes]:
        return self.each(lambda path: self.read((path, 0, min(size, self.size(path)))), paths)

    def bring(self, paths: Sequence[Path]) -> None:
        self.fetch([(path, 0, self.size(path)) for path in self.reserve(paths)])

    def bring_outlines(self, paths: Sequence[Path]) -> Outlines:
        return Outlined(self.workspace, str(self._address), self, self.reserve(paths))

    def locate(self, location: str) -> Path | None:
        found, own = split(location), self._address
        if not found or found.store != own.store or ".." in location.split("/"):
            return None
        accounts = {one.host.partition(".")[0] for one in (found, own) if one.host}
        return self.path(found) if len(accounts) < 2 else None

    def url(self, path: Path) -> tuple[str, dict[str, str]]:
        address = self._address_of(path)
        scheme = {"gcs": "gs"}.get(address.store, address.store)
        return str(Address(scheme, address.bucket, quote(address.key))), self._options

    def in_arrow(self, path: Path) -> tuple[str, Any]:
        info = self._infos.get(path)
        return info.path if info else path.relative_to(self._top).as_posix(), self._files

    def reason(self, error: BaseException) -> str:
        return reason(Exception(without_secrets(str(error))))

    def with_urls(self, text: str) -> str:
        return text.replace(f"{self._top}/", f"{self._address.scheme}://")

    def failure(self, error: BaseException) -> Error | None:
        text, why = re.sub(r"'[^']*'|\S*/\S*", "", str(error)), self.reason(error)  # less the names
        if _DENIED.search(text):
            return InputError(
                f"The store refused access to {self._address} ({why}). Check the credentials in "
                f"{CREDENTIALS[self._address.store]}, and that they may list and read there."
            )
        return self._lost(error) if _LOST.search(text) and not _MISSING.search(text) else None

    def reserve(self, paths: Sequence[Path]) -> list[Path]:
        """Makes files of the right sizes, which take no room until they are filled."""
        new = [path for path in dict.fromkeys(paths) if path not in self._brought]
        for path in self.absent(new):
            raise self.changed(path)
        for path in new:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:  # two keys must not share a file where case is ignored
                file.truncate(self.size(path))
        self._brought.update(new)
        return new

    def fetch(self, ranges: Sequence[Range]) -> None:
        """Into the files that `reserve` made."""
        requests = [
            (path, at, min(at + _LONGEST_REQUEST, end))
            for path, start, end in ranges
            for at in range(start, end, _LONGEST_REQUEST)
        ]
        total, done = sum(end - start for _, start, end in requests), list[int]()

        def copy(request: Range) -> None:
            data = self.read(request)
            with request[0].open("r+b") as file:
                file.seek(request[1])
                done.append(file.write(data))
            tell(f"{sum(done) / 1e6:,.0f} of {total / 1e6:,.0f} MB")

        if requests:
            with self.workspace.progress(f"reading {self._address}") as tell:
                self.each(copy, requests)

    def check_unchanged(self, ranges: Sequence[Range]) -> None:
        """Pieces of two versions of an object would make a file that never was."""
        for (path, start, _), now in zip(ranges, self.each(self.read, ranges), strict=True):
            with path.open("rb") as file:
                file.seek(start)
                if file.read(len(now)) != now:
                    raise self.changed(path)

    def read(self, wanted: Range) -> bytes:
        path, start, end = wanted
        with self._asking(path), self._files.open_input_file(self.in_arrow(path)[0]) as file:
            if file.size() != self.size(path):
                raise self.changed(path)
            data: bytes = file.read_at(end - start, start)
        if len(data) < end - start:
            raise self._lost(OSError("an answer was cut short"))
        return data

    def each(self, job: Callable[[_Item], _Answer], items: Sequence[_Item]) -> list[_Answer]:
        """Several requests at once, in threads, so that Ctrl-C need not wait for an answer."""
        pool = ThreadPoolExecutor(_AT_ONCE)
        try:
            answers = waiting = [pool.submit(job, item) for item in items]
            while waiting:
                done, rest = wait(waiting, timeout=0.2, return_when=FIRST_EXCEPTION)
                for answer in done:
                    answer.result()
                waiting = list(rest)
            return [answer.result() for answer in answers]
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def changed(self, path: Path) -> InputError:
        return InputError(
            f"{self.shown(path)} was replaced or removed while it was being read. Run again."
        )

    def missing(self) -> InputError:
        return InputError(
            f"There is no object or folder {self._address}. Check the bucket and the path."
        )

    def _lost(self, error: BaseException) -> ResourceError:
        return ResourceError(
            f"The store of {self._address} cannot be reached, or stopped answering "
            f"({self.reason(error)}). Check the network and the endpoint, and run again."
        )

    @contextmanager
    def _asking(self, path: Path | None = None) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            if isinstance(error, FileNotFoundError) or _MISSING.search(str(error)):
                raise (self.changed(path) if path else self.missing()) from None
            raise self.failure(error) or self._lost(error) from None

    def _address_of(self, path: Path) -> Address:
        bucket, *key = path.relative_to(self._top).parts
        return replace(self._address, bucket=bucket, key="/".join(key))

    def _info(self, path: Path) -> Any:
        if path not in self._infos:
            with self._asking():
                (self._infos[path],) = self.each(self._files.get_file_info, self.in_arrow(path)[:1])
        return self._infos[path]

    def _list(self, root: Path, recursive: bool) -> None:
        selector = fs.FileSelector(self.in_arrow(root)[0], True, recursive)
        with self._asking(), self.workspace.progress(f"listing {self.shown(root)}"):
            (found,) = self.each(self._files.get_file_info, [selector])
        self._children.setdefault(root, {})
        self._walked.update([root] if recursive else [])
        for info in found:
            if ".." in info.path.split("/"):
                raise InputError(f"The key {info.path!r} has '..' for a folder. Rename it.")
            path = self._top / info.path
            # Some writers leave an empty object with a folder's name.
            if info.size or path not in self._infos:
                self._infos[path] = info
            while root in path.parents:
                self._children.setdefault(path.parent, {})[path] = None
                path = path.parent


def _fits(parts: Sequence[str], pattern: Sequence[str]) -> bool:
    if not (parts and pattern):
        return not (parts or pattern)
    if pattern[0] == "**":
        return not pattern[1:] or any(_fits(parts[i:], pattern[1:]) for i in range(len(parts)))
    return fnmatchcase(parts[0], pattern[0]) and _fits(parts[1:], pattern[1:])
