"""The tutorial and the README do what they say, in order and in one folder, and no link is dead."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.data import LINES, ROOT, run_linectl
from tests.support.feeds import feed
from tests.support.waiting import ENVIRONMENT

PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("lines/**/*.md")]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def commands(text):
    """Yield the arguments of each call of linectl in a block of shell lines."""
    for line in text.replace("\\\n", " ").splitlines():
        for part in re.split(r" && | \| ", line):
            name, *arguments = shlex.split(part, comments=True) or [""]
            if Path(name).name == "linectl":
                yield arguments


def run(arguments, folder):
    if arguments[0] == "serve":  # it runs until it is stopped
        command = [sys.executable, "-m", "linectl", *arguments, "--port", "0"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, cwd=folder, **pipes) as server:
            started = any("http://" in line for line in server.stdout)
            server.terminate()
        assert started, arguments
        return ""
    result = run_linectl(*arguments, cwd=folder)
    conflicts = arguments[0] == "check" and "if nobody acts" in result.stdout
    assert result.returncode == conflicts, (arguments, result.stderr)
    return result.stdout


def test_the_tutorial_and_the_readme_run_in_one_folder(tmp_path):
    shutil.copytree(LINES, tmp_path / "lines")
    shutil.make_archive(tmp_path / "feed", "zip", feed(tmp_path))
    ran = 0
    for page in "docs/tutorial.md", "README.md":
        for language, name, text in FENCE.findall((ROOT / page).read_text(encoding="utf-8")):
            if language == "csv":
                (tmp_path / name).parent.mkdir(exist_ok=True)
                (tmp_path / name).write_text(text, encoding="utf-8")
            elif language == "sh":
                for arguments in commands(text):
                    output, ran = run(arguments, tmp_path), ran + 1
            elif language == "text":
                assert set(text.splitlines()) <= {*output.splitlines(), ""}, output
            elif language == "python":
                environment = ENVIRONMENT | {"MPLBACKEND": "agg"}
                program = [sys.executable, "-c", text]
                subprocess.run(program, cwd=tmp_path, env=environment, check=True)
    assert ran > 12
    assert all((tmp_path / name).stat().st_size for name in ("coast.svg", "coast.png", "plan.xlsx"))


def test_no_two_examples_resume_from_each_other_s_results():
    runs = {}
    for page in PAGES:
        for language, _, text in FENCE.findall(page.read_text(encoding="utf-8")):
            for arguments in (
                commands(text) if language in ("", "sh") and "linectl " in text else ()
            ):
                if arguments[0] in ("study", "compare") and "-o" in arguments:
                    table = arguments[arguments.index("-o") + 1]
                    assert runs.setdefault(table, arguments) == arguments, page
    assert runs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    text = FENCE.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
