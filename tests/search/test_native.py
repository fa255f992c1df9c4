"""The C++ tests, under the sanitizers."""

import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.data import ROOT

COMPILER = shutil.which("c++")


@pytest.mark.skipif(COMPILER is None, reason="no C++ compiler")
@pytest.mark.parametrize(
    ("sanitizers", "part"), [("address,undefined", "all"), ("thread", "threads")]
)
def test_cpp_tests_pass_under_sanitizers(tmp_path, sanitizers, part):
    program = tmp_path / "tests"
    flags = ["-std=c++17", "-Og", "-pthread", "-Wall", "-Wextra", "-Werror"]
    flags += [f"-fsanitize={sanitizers}", "-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS"]
    source = Path(__file__).parent / "cpp" / "main.cpp"
    subprocess.run([COMPILER, *flags, "-I", ROOT / "cpp", source, "-o", program], check=True)
    # Older sanitizers crash at random under the address randomisation of newer kernels.
    fixed_addresses = ["setarch", platform.machine(), "-R"]
    if not shutil.which("setarch") or subprocess.run([*fixed_addresses, "true"]).returncode:
        fixed_addresses = []
    result = subprocess.run([*fixed_addresses, program, part], capture_output=True, text=True)
    assert (result.returncode, result.stdout + result.stderr) == (0, "")
