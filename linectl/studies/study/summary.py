"""The results of a study's scenarios, summed up."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from attrs import field, frozen

from linectl.formats.common import files
from linectl.formats.common.files import PathLike
from linectl.formats.common.sheets import Value, csv_text
from linectl.model import Case
from linectl.schedule.account.runs import Account
from linectl.studies.study.estimates import Estimate, estimate
from linectl.studies.study.measures import CANCELLED, TOTALS

Record = Mapping[str, Any]
Estimates = Mapping[str, Mapping[str, Estimate]]  # by train, station or section, then by measure

COLUMNS = (
    *("scenario", "variant", "status", "cost", "bound", "late_trains", "entry_delay"),
    *TOTALS[1:],
    "seconds",
)
_SHARES = ("punctuality", "arrival_punctuality")


@frozen(kw_only=True)
class Summary:
    """One variant of the case, over the scenarios that have a plan. Times are seconds a scenario.

    `change` is for a what-if: each total minus the case's own, on the scenarios with both plans.
    """

    name: str
    statuses: Mapping[str, int]  # how many scenarios ended in each; "lost" if the worker died
    totals: Mapping[str, Estimate]
    change: Mapping[str, Estimate]
    trains: Estimates = field(repr=False)
    stations: Estimates = field(repr=False)
    sections: Estimates = field(repr=False)
    rows: tuple[Record, ...] = field(repr=False)  # by scenario, as in the table of results
    labels: Mapping[str, str] = field(factory=dict, repr=False, eq=False)  # trains' names, by id


def summarise(
    name: str,
    case: Case,
    sections: Sequence[str],
    records: Sequence[Record],
    base: Sequence[Record] = (),
    cancelling: bool = False,
) -> Summary:
    """`base` holds the records of the unchanged case, scenario by scenario.

    `cancelling` says that a plan may cancel trains in some variant of the study.
    """
    more = (CANCELLED,) * cancelling
    totals, columns = (*TOTALS, *more), (*COLUMNS, *more)
    solved = [record for record in records if record.get("cost") is not None]
    pairs = [
        pair
        for pair in zip(records, base, strict=False)
        if all(record.get("cost") is not None for record in pair)
    ]
    trains = [r.train.id for r in case.routes if any(v.due is not None for v in r.visits)]

    def by_place(kind: str, names: Iterable[str], *measures: str) -> Estimates:
        return {
            place: {measure: _part(solved, kind, measure, place) for measure in measures}
            for place in (names if solved else ())
        }

    return Summary(
        name=name,
        statuses=dict(Counter(record["status"] for record in records)),
        totals={key: _total(solved, key) for key in totals if solved},
        change={key: estimate([a[key] - b[key] for a, b in pairs]) for key in totals if pairs},
        trains=by_place("train", trains, "punctuality", "delay", "knock_on", *more),
        stations=by_place("station", case.line.ids, "knock_on", "waiting"),
        sections=by_place("section", dict.fromkeys(sections), "waiting"),
        rows=tuple({column: record.get(column) for column in columns} for record in records),
        labels=Account(case).labels,
    )


def _total(records: Sequence[Record], key: str) -> Estimate:
    sample = [record[key] for record in records]
    return estimate(sample, 0, 1) if key in _SHARES else estimate(sample, 0)


def _part(records: Sequence[Record], kind: str, measure: str, place: str) -> Estimate:
    if measure == "punctuality":
        return estimate([int(place not in each["train_unpunctual"]) for each in records], 0, 1)
    key = f"{kind}_{measure}"
    return estimate([record[key].get(place, 0) for record in records], 0)


def write_summaries(summaries: Sequence[Summary], path: PathLike) -> None:
    """Write every estimate as a row of a CSV file."""
    header: list[Value] = ["variant", "of", "name", "measure", "mean", "low", "high"]
    files.write_text(path, csv_text([header, *(row for s in summaries for row in _rows(s))]))


def _rows(summary: Summary) -> Iterator[list[Value]]:
    groups = {
        "line": {"": summary.totals},
        "change": {"": summary.change},
        "train": summary.trains,
        "station": summary.stations,
        "section": summary.sections,
    }
    for kind, group in groups.items():
        for place, estimates in group.items():
            for measure, figures in estimates.items():
                rounded = (None if each is None else round(each, 4) for each in figures)
                yield [summary.name, kind, place, measure, *rounded]
