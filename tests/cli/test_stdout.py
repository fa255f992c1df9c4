import json
import os
import subprocess
import sys

import pytest

from tests.support.data import LINES


@pytest.mark.parametrize(("command", "kind"), [("solve", "plan"), ("convert", "case")])
def test_a_dash_adds_the_json_alone_to_standard_output(tmp_path, command, kind):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as stream:
        subprocess.run(
            [sys.executable, "-m", "linectl", command, LINES / "tiny.json", "-o", "-"],
            stdout=stream,
            stderr=subprocess.PIPE,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(LINES.parent)},
            check=True,
        )
    earlier, _, written = log.read_text().partition("\n")
    assert (earlier, json.loads(written)["format"]) == ("earlier", f"linectl-{kind}/1")
    assert os.listdir(tmp_path) == ["log"]
