"""The package, installed away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.server.serving import assert_installed_server_is_whole
from tests.support.data import LINES, ROOT

PIP = [sys.executable, "-m", "pip", "-q", "install", "--no-deps", "--no-build-isolation"]
QUICK = "-Ccmake.build-type=None"  # unoptimised, to compile in half the time


def installed(site):
    """Run with -S, so that the checkout's own installation cannot stand in for this one."""
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])}
    return [sys.executable, "-S", site / "bin" / "linectl"], environment


def solve_tiny(site, folder, *options):
    program, environment = installed(site)
    command = [*program, "solve", LINES / "tiny.json"]
    result = subprocess.run(
        [*command, "-o", "plan.json", *options],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return json.loads((folder / "plan.json").read_text()), result.stderr


def test_a_wheel_built_from_the_sdist(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", QUICK, "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site = tmp_path / "site"
    subprocess.run([*PIP, "--target", site, *tmp_path.glob("*.whl")], check=True)
    plan, warnings = solve_tiny(site, tmp_path, "--report", "report.html")
    assert (plan["method"], plan["cost"], warnings) == ("search", 3450, "")
    assert (site / "linectl" / "py.typed").exists()
    assert list((site / "linectl" / "schemas").glob("*.json"))
    program, environment = installed(site)
    assert_installed_server_is_whole(program=program, env=environment, cwd=tmp_path)


@pytest.mark.skipif(not (shutil.which("git") and (ROOT / ".git").exists()), reason="no repository")
def test_a_git_url_without_a_compiler(tmp_path):
    site = tmp_path / "site"
    environment = os.environ | {"CXX": str(tmp_path / "no-compiler")}
    subprocess.run([*PIP, "--target", site, f"git+{ROOT.as_uri()}"], check=True, env=environment)
    plan, warnings = solve_tiny(site, tmp_path)
    assert (plan["method"], plan["status"], plan["cost"]) == ("noncompact", "optimal", 3450)
    assert warnings.count("without a C++ compiler") == 1
