"""The commands that made the stored files, and that go on from them."""

import subprocess
import sys

STUDY = (
    "study case.json --delay 103@B=2m --scenarios 4 --share 50% --what-if tracks:C=2 "
    "--workers 1 --no-plot -o study.csv"
)
COMPARE = "compare case.json tables --methods fcfs,auto --workers 1 -o comparison.csv"
WATCH = "watch case.json --state state.json"
REPORTS = [
    {"type": "departed", "train": "101", "station": "A", "time": "08:02", "id": 1},
    {"type": "late", "train": "104", "delay": "9m"},
    {"type": "arrived", "train": "101", "station": "B", "time": "08:07", "track": "1"},
    {"type": "closed", "link": ["C", "D"], "from": "09:30"},
    {"type": "cancelled", "train": "103"},
    {"type": "arrived", "train": "999", "station": "B", "time": "08:08"},
]


def run(command, folder, text=""):
    words = [sys.executable, "-m", "linectl", *command.split()]
    return subprocess.run(
        words, cwd=folder, input=text, capture_output=True, encoding="utf-8", timeout=300
    )
