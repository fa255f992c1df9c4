"""Bytes in and out: size limits, clear errors, and writes that are whole or not at all."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from linectl.model import InputError
from linectl.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
STDOUT = "/dev/stdout"

# How files of these kinds start.
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"

_SCRATCH = re.compile(r"\.linectl-[0-9a-f]{12}(\.[^.]*)?")


def read_bytes(path: PathLike) -> bytes:
    """Return a file's content. The caller adds the file's name to an error."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = file.read(size + 1) if size <= MAX_FILE_BYTES else b""
            if len(data) > size:  # a pipe or a device states no size
                data += file.read(MAX_FILE_BYTES)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"it is over the limit of {MAX_FILE_BYTES // 1_000_000} MB")
    return data


def check_writable(path: PathLike) -> None:
    """Refuse an output path now, so that no long solve is lost to it later."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write it: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once the block has written it."""
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            yield Path(path)
            return
        target = Path(path).resolve()
        scratch = target.with_name(f".linectl-{os.urandom(6).hex()}{target.suffix}")
        _sweep(target.parent)
        try:
            with scratch.open("xb") as claim:
                _lock(claim)  # tells a sweep that its writer is alive
                yield scratch
                if target.exists():
                    scratch.chmod(target.stat().st_mode & 0o777)
                if sys.platform == "win32":  # where an open file cannot be renamed
                    claim.close()
                scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def write_text(path: PathLike, text: str) -> None:
    if os.fspath(path) == STDOUT:  # it may lead to a file that is being appended to
        with open(os.dup(1), "wb") as stream:
            stream.write(text.encode())
        return
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def locked(path: PathLike) -> Iterator[None]:
    """Keep other processes from locking `path` until the block or this process ends.

    The lock is on a file beside it, since `path` itself may be replaced.
    """
    check_writable(path)
    target = Path(path).resolve()
    beside = target.with_name(f".{target.name[:200]}.lock")
    while True:
        try:
            file = beside.open("ab")
        except OSError as error:
            raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None
        with file:
            if not _lock(file):
                raise InputError(f"{path}: another process is using it. Stop that one first")
            if not _is_at(file, beside):  # the last holder removed it just now
                continue
            try:
                yield
            finally:
                if sys.platform == "win32":  # where an open file cannot be removed
                    file.close()
                with suppress(OSError):
                    beside.unlink()
            return


def _is_at(file: IO[bytes], path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


def _lock(file: IO[bytes]) -> bool:
    """Lock an open file until it is closed. Return False if it is locked already."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(2**31 - 2)  # a locked byte cannot be written, so take one past the content
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # some network file systems have no locks
    return True


@lru_cache(maxsize=64)  # once for a folder is enough, and listing a large one is slow
def _sweep(folder: Path) -> None:
    """Remove the scratch files that killed writers have left."""
    with suppress(OSError):
        for name in filter(_SCRATCH.fullmatch, os.listdir(folder)):
            with suppress(OSError):
                if _is_abandoned(folder / name):
                    (folder / name).unlink()


def _is_abandoned(scratch: Path) -> bool:
    if not scratch.is_file():
        return False
    with scratch.open("rb") as file:
        return _lock(file)
