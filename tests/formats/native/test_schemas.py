import json
from importlib.resources import files

import pytest
from hypothesis import given, settings
from jsonschema import Draft202012Validator

import linectl
from linectl import InputError
from linectl.formats.native import case_json, plan_json, records
from tests.support.data import DATA, LINES, needs_data
from tests.support.documents import ABSENT, FULL, SIGNALLED, changed, paths
from tests.support.random_cases import SIGNALLING, seeds, signalled_case


def validator(name):
    schema = json.loads((files("linectl") / "schemas" / f"{name}.schema.json").read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


CASE, PLAN = validator("case"), validator("plan")


def test_the_case_schema_has_the_model_s_keys():
    objects = {name: part for name, part in CASE.schema["$defs"].items() if "properties" in part}
    for name, part in {**objects, "case": CASE.schema}.items():
        required, optional = records.keys_of(getattr(linectl, name.title().replace("_", "")))
        assert set(part["required"]) - {"format"} == set(required), name
        folded = {"through"} if name == "link_closure" else set()  # it is read as track closures
        assert set(part["properties"]) - {"format", "$schema", *folded} == {*required, *optional}, (
            name
        )


@pytest.mark.parametrize("full", [FULL, SIGNALLED], ids=["plain", "signalled"])
def test_the_schema_and_the_reader_agree_on_the_type_of_every_value(full):
    CASE.validate(full)
    for number, path in enumerate(paths(full)):
        for value in [ABSENT, None, True, -1.5, [[]], {"?": 1}][number % 2 :: 2]:
            document = changed(full, path, value)
            try:
                case_json.from_document(document)
            except InputError:
                # Leaving something out may break a reference, which no schema can see.
                assert value in (ABSENT, None) or not CASE.is_valid(document), (path, value)
            else:
                assert CASE.is_valid(document), (path, value)


@settings(max_examples=25)
@given(seeds)
def test_what_is_written_fits(seed):
    case = signalled_case(seed, (*SIGNALLING, "cancelling")[: seed % 7])
    CASE.validate(case_json.to_document(case))
    assert case_json.from_document(case_json.to_document(case)) == case
    objective = "max-knock-on" if seed % 2 else "cost"
    plan = linectl.solve(case, threads=1, objective=objective, alternatives=1, price=True)
    PLAN.validate(plan_json.to_document(plan))


def test_every_key_of_a_plan_is_in_the_schema_and_comes_back():
    case = case_json.from_document(FULL)
    held = changed(FULL, "pins.1", {"order": ["102", "101"], "link": ["A", "B"]})
    free = [train.replace(cancel_cost=0, position=None, delay=900) for train in case.trains]
    plans = [
        linectl.solve(case.replace(trains=free, pins=()), threads=1),
        linectl.solve(case, objective="max-knock-on", price=True, threads=1),
        linectl.solve(case.replace(pins=(), connections=()), alternatives=999, threads=1),
        linectl.solve(case_json.from_document(held), threads=1).replace(interrupted=True),
    ]
    seen = {"$schema"}
    for plan in plans:
        document = plan_json.to_document(plan)
        PLAN.validate(document)
        assert plan_json.from_document(document) == plan
        seen.update(document, *document.get("alternatives", ()))
    assert seen == set(PLAN.schema["properties"])
    assert not PLAN.is_valid(changed(document, "cost", 1))  # the last plan is infeasible


@pytest.mark.parametrize("path", sorted(LINES.glob("*.json"))[-2:], ids=lambda path: path.stem)
def test_examples_fit(path):
    CASE.validate(json.loads(path.read_text(encoding="utf-8")))


@needs_data
def test_shared_cases_fit():
    for path in *DATA.glob("traps/*.json"), DATA / "lengths/B2.json", DATA / "snapshots/B9.json":
        CASE.validate(json.loads(path.read_text(encoding="utf-8")))
