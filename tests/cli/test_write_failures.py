"""A full disk, a closed pipe and a kill, in any command."""

import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from linectl import InputError
from linectl.cli import linectl as cli
from linectl.formats.common import files
from tests.support.data import LINES
from tests.support.waiting import ENVIRONMENT

TINY = str(LINES / "tiny.json")
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def run(arguments, stdout):
    command = [sys.executable, "-m", "linectl", *arguments]
    done = subprocess.run(
        command, env=ENVIRONMENT, input="", stdout=stdout, stderr=subprocess.PIPE, text=True
    )
    return done.returncode, done.stderr


@needs_full
@pytest.mark.parametrize("arguments", [["solve", TINY], ["watch", TINY], ["--help"]])
def test_standard_output_on_a_full_disk(arguments):
    with open("/dev/full", "w") as full:
        found = run(arguments, full)
    assert found == (5, "Error: cannot write the output: No space left on device\n")


@pytest.mark.parametrize("arguments", [["convert", TINY, "-o", "-"], ["watch", TINY]])
def test_a_closed_pipe(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        assert run(arguments, pipe) == (5, "Error: cannot write the output: Broken pipe\n")


@needs_full
def test_a_file_on_a_full_disk(tmp_path):
    (tmp_path / "plan.json").symlink_to("/dev/full")
    result = CliRunner().invoke(cli, ["solve", TINY, "-o", str(tmp_path / "plan.json")])
    assert result.exit_code == 5
    assert result.stderr.endswith("plan.json: cannot write it: No space left on device\n")


def test_the_next_writer_removes_what_a_killed_one_left_but_not_what_a_live_one_has(tmp_path):
    with files.replacing(tmp_path / "slow.json") as busy:
        for name in ".linectl-0123456789ab.json", ".linectl-notes":
            (tmp_path / name).write_text("half")
        files._sweep.cache_clear()  # as in a new process
        files.write_text(tmp_path / "plan.json", "{}")
        assert set(os.listdir(tmp_path)) == {busy.name, ".linectl-notes", "plan.json"}


def test_a_lock_has_one_holder_and_leaves_no_file(tmp_path):
    path = tmp_path / "state.json"
    for _ in range(2):
        with files.locked(path), pytest.raises(InputError, match="another process"):
            files.locked(path).__enter__()
        assert os.listdir(tmp_path) == []
