"""The files of a folder or a zip, by name, with a guard against zip bombs."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from linectl.model import InputError
from linectl.model.errors import quoted
from linectl.model.limits import MAX_FILE_BYTES

MAX_MEMBERS = 10_000
MAX_UNPACKED_BYTES = 10_000_000_000
MAX_RATIO = 200  # timetables pack 5 to 40 times, bombs 1,000 times
_HARMLESS_BYTES = 10_000_000  # whatever their ratio
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


class Bundle:
    """A folder, or a zip whose files may lie in one folder inside it."""

    def __init__(self, source: Path | bytes) -> None:
        self._source = source
        self.zipped = isinstance(source, bytes) or not source.is_dir()
        self.sizes: dict[str, int] = {}
        self._prefix = ""
        with _reading():
            if isinstance(source, Path) and not self.zipped:
                files = (file for file in sorted(source.iterdir()) if file.is_file())
                self.sizes = {file.name: file.stat().st_size for file in files}
            else:
                with self._zip() as archive:
                    self._list(archive.infolist())
        self.names = [name for name in self.sizes if not name.startswith((".", "~$"))]

    def _zip(self) -> zipfile.ZipFile:
        source = self._source
        return zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)

    def _list(self, members: list[zipfile.ZipInfo]) -> None:
        if len(members) > MAX_MEMBERS:
            raise InputError(f"the zip holds {len(members):,} files; the limit is {MAX_MEMBERS:,}")
        source = self._source
        packed = len(source) if isinstance(source, bytes) else source.stat().st_size
        sizes = [(m.file_size, m.compress_size) for m in members]
        for size, small in *sizes, (sum(size for size, _ in sizes), packed):
            if size > MAX_UNPACKED_BYTES or size > max(_HARMLESS_BYTES, MAX_RATIO * small):
                raise InputError(f"refused as a zip bomb: {small:,} bytes would unpack to {size:,}")
        members = [m for m in members if not m.is_dir() and "__MACOSX" not in m.filename]
        for member in members:
            if member.flag_bits & 1:
                raise InputError("the zip is locked with a password")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(
                    f"{quoted(member.filename)} is not packed with deflate. Unpack the zip first"
                )
        tables = [m for m in members if m.filename.lower().endswith("stop_times.txt")]
        tables = tables or [m for m in members if m.filename.lower().endswith(".csv")]
        folders = {str(PurePosixPath(member.filename).parent) for member in tables}
        if len(folders) == 1 and folders != {"."}:
            self._prefix = f"{folders.pop()}/"
        self.sizes = {
            member.filename.removeprefix(self._prefix): member.file_size
            for member in members
            if member.filename.startswith(self._prefix)
        }

    def find(self, name: str) -> str | None:
        """Return a file's name as it is spelled here."""
        return next((own for own in self.names if own.lower() == name), None)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        with _reading():
            if isinstance(self._source, Path) and not self.zipped:
                with open(self._source / name, "rb") as file:
                    yield file
            else:
                with self._zip() as archive, archive.open(self._prefix + name) as member:
                    yield member

    def read(self, name: str) -> bytes:
        if self.sizes[name] > MAX_FILE_BYTES:
            raise InputError(f"it is over the limit of {MAX_FILE_BYTES // 1_000_000} MB")
        with self.open(name) as file:
            return file.read(self.sizes[name] + 1)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    except _ZIP_ERRORS as error:
        raise InputError(f"the zip is damaged or cut short: {error}") from None
