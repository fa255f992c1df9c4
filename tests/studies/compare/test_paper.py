"""A comparison shows the paper's point, as printed and as tuned."""

import runpy

import pytest

import linectl
from linectl import InputError
from linectl.studies.compare.cases import Entry
from tests.area.samples import random_area
from tests.support.data import LINES

INVENT = runpy.run_path(str(LINES / "invent.py"))


@pytest.mark.parametrize(("name", "late"), INVENT["BUNCHED"].items())
def test_capacity_binds_on_the_bunched_lines(name, late):
    case = linectl.read(LINES / f"{name}-bunched.json")
    assert case == INVENT["bunched"](linectl.read(LINES / f"{name}.json"), late)
    roomy = case.replace(
        stations=[s.replace(tracks=9) if s.tracks > 1 else s for s in case.stations]
    )
    tight, loose = (linectl.solve(each, time_limit=120, threads=1) for each in (case, roomy))
    assert tight.bound > loose.cost


def test_the_formulations_differ_there():
    compact, noncompact = linectl.compare(
        LINES / "alcamo-trapani-bunched.json", None, 120, workers=1
    )
    assert compact.cost == noncompact.cost
    assert compact.initial_rows > noncompact.initial_rows
    assert noncompact.clique_rows > compact.clique_rows == 0


def test_as_printed_applies_to_the_formulations_and_has_a_journal_of_its_own(tmp_path):
    options = {"time_limit": 120, "output": tmp_path / "r.csv", "workers": 1}
    milp, rule = linectl.compare(LINES / "tiny.json", "compact,fcfs", as_printed=True, **options)
    assert (milp.cost, "program (8)" in milp.proof, rule.status) == (3450, True, "feasible")
    with pytest.raises(InputError, match=r"differs in .*as_printed"):
        linectl.compare(LINES / "tiny.json", "compact,fcfs", **options)
    with pytest.raises(InputError, match="as printed is for methods"):
        linectl.compare(LINES / "tiny.json", "fcfs", as_printed=True)


def test_an_area_keeps_the_mark_that_the_first_release_gave_it():
    area = random_area(0)
    assert Entry("", area).fingerprint() == "652c4768c1a7ac765ce1d0f4"
    assert Entry("", area.replace(waiting="signals")).fingerprint() != "652c4768c1a7ac765ce1d0f4"
