"""Results kept as they finish, so that a killed run resumes with nothing lost or repeated.

Beside the user's table lies TABLE.journal (linectl-journal/1): a line that says what the run is,
then a line with a checksum for each result. The journal is the record; the table is made from it.
"""

import hashlib
import json
import os
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, Self

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.formats.common.sheets import csv_text
from linectl.formats.native import case_json
from linectl.model import Case, InputError, InputWarning

FORMAT = "linectl-journal/1"

Key = tuple[int | str, ...]
Record = dict[str, Any]  # JSON data

_WAYS_OUT = "Choose another file, or discard it with --restart"


def fingerprint(case: Case) -> str:
    """Return a text that differs between any two cases whose results may differ.

    What changes no result is left out, so a journal outlives a reader that learns to fill it in.
    """
    document = case_json.to_document(case)
    _drop(document, "name", "date", "timezone")
    for train in document["trains"]:
        _drop(train, "name", "aliases")
        losses = (each.get("stop_loss") for each in (document, train, *train["stops"]))
        idle = ("estimated",) if any(losses) else ("estimated", "pass")
        for stop in train["stops"]:
            _drop(stop, *idle)
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:24]


def _drop(record: Record, *keys: str) -> None:
    for key in keys:
        record.pop(key, None)


def journal_path(table: PathLike) -> Path:
    return Path(f"{os.fspath(table)}.journal")


class Journal:
    """A context manager. `records` holds the results so far, those of earlier runs included.

    `run` names whatever the results depend on, as JSON data: a table of another run is refused,
    unless `restart` discards it. The table has the `columns` of each record, in the order in which
    they came, and sorted by key once the block ends. Without a `table`, nothing is written.
    """

    def __init__(
        self,
        table: PathLike | None,
        run: Mapping[str, Any],
        columns: Sequence[str],
        restart: bool = False,
    ) -> None:
        self.records: dict[Key, Record] = {}
        self._table, self._columns, self._restart = table, columns, restart
        self._run = json.loads(json.dumps(dict(run)))
        self._files = ExitStack()
        self._log: IO[bytes] | None = None

    def __enter__(self) -> Self:
        if self._table is not None:
            files.check_writable(self._table)
            table = Path(self._table)
            if table.is_file() or not table.exists():  # a pipe gets the whole table at the end
                with ExitStack() as stack, self._writing():
                    self._open(table, stack)
                    self._files = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._writing(), self._files:
            self._write_table()

    def add(self, key: Key, record: Record) -> None:
        """Keep a result. It is on file when this returns."""
        if key in self.records:
            raise RuntimeError(f"bug in linectl: result {key} came twice")
        line = _line([key, record])
        self.records[key] = _parsed(line)[1]  # just as a resumed run would read it
        if self._log is not None and self._table is not None:
            with self._writing():
                self._log.write(line)
                self._log.flush()
                with open(self._table, "ab") as table:
                    table.write(self._text([record]).removeprefix("\ufeff").encode())

    def _open(self, table: Path, stack: ExitStack) -> None:
        path = journal_path(table)
        resuming = table.exists() and not self._restart  # to delete the table is to start again
        taken = resuming and table.stat().st_size > 0
        foreign = InputError(f"{table}: it exists, and has no journal to resume from. {_WAYS_OUT}")
        if taken and not path.exists():
            raise foreign
        log = stack.enter_context(path.open("a+b"))
        _lock(log, table)
        log.seek(0)
        head = _parsed(log.readline()) if resuming else None
        if isinstance(head, dict):
            self._check(table, head)
            self._check_heading(table)
            self._read(path, log)
        elif taken:
            raise foreign
        else:
            table.write_bytes(b"")  # first, so that no kill leaves old rows under a new journal
            log.truncate(0)
            log.write(_line({"format": FORMAT, "run": self._run}))
            log.flush()
        self._write_table()
        self._log = log

    def _check(self, table: Path, head: dict[str, Any]) -> None:
        run = head.get("run")
        if head.get("format") != FORMAT or not isinstance(run, dict):
            raise InputError(f"{table}: its journal is not {FORMAT}. {_WAYS_OUT}")
        differing = [name for name in self._run | run if run.get(name) != self._run.get(name)]
        if differing:
            raise InputError(
                f"{table}: it holds the results of another run, which differs in "
                f"{', '.join(differing)}. {_WAYS_OUT}"
            )

    def _check_heading(self, table: Path) -> None:
        """The table is about to be written anew, so it must not be something else by now."""
        heading = self._text([{column: column for column in self._columns}]).rstrip()
        with table.open(encoding="utf-8-sig", errors="replace") as file:
            if not heading.startswith(file.readline(len(heading) + 1).rstrip()):
                raise InputError(f"{table}: it has changed since its run wrote it. {_WAYS_OUT}")

    def _read(self, path: Path, log: IO[bytes]) -> None:
        end, damaged = log.tell(), 0
        for line in log:
            if not line.endswith(b"\n"):  # torn by a kill
                break
            end += len(line)
            if entry := _parsed(line):
                self.records.setdefault(tuple(entry[0]), entry[1])
            else:
                damaged += 1
        log.truncate(end)
        if damaged:
            message = f"{path}: {damaged} damaged line(s) skipped; a missing result is run again"
            warnings.warn(message, InputWarning, stacklevel=1)

    def _write_table(self) -> None:
        if self._table is not None:
            header = {column: column for column in self._columns}
            rows = [self.records[key] for key in sorted(self.records)]
            files.write_text(self._table, self._text([header, *rows]))

    def _text(self, records: Iterable[Record]) -> str:
        return csv_text([[record.get(column) for column in self._columns] for record in records])

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            path = error.filename or self._table
            raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _line(data: object) -> bytes:
    text = json.dumps(data, separators=(",", ":")).encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _parsed(line: bytes) -> Any:
    """Return a line's data, or None if it is damaged."""
    text = line[9:].rstrip()
    whole = line.endswith(b"\n") and text and line[:8] == b"%08x" % zlib.crc32(text)
    return json.loads(text) if whole else None


def _lock(log: IO[bytes], table: Path) -> None:
    """Keep a second run out. The system lets go however this process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            log.seek(0)
            msvcrt.locking(log.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"{table}: another run is writing to it") from None
    except OSError:
        pass  # some network file systems have no locks
