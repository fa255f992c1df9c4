"""Bytes in and out: size limits, clear errors, and writes that are whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from linectl.model import InputError
from linectl.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]
STDOUT = "/dev/stdout"

# How files of these kinds start.
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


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
        scratch = target.with_name(f".linectl-{secrets.token_hex(6)}{target.suffix}")
        try:
            yield scratch
            if target.exists():
                scratch.chmod(target.stat().st_mode & 0o777)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def write_text(path: PathLike, text: str) -> None:
    if os.fspath(path) == STDOUT:  # it may lead to a file that is being appended to
        with suppress(BrokenPipeError), open(os.dup(1), "wb") as stream:
            stream.write(text.encode())
        return
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
