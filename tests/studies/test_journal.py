import pytest

from linectl import InputError, InputWarning
from linectl.studies.journal import Journal, fingerprint, journal_path
from tests.support.small_cases import crossing

WHOLE = "n,name\n0,'=0\n1,'=1\n2,'=2\n"


def run(table, count=3, restart=False, **identity):
    """Return the numbers that had to be worked out."""
    with Journal(table, {"seed": 1, **identity}, ["n", "name"], restart) as journal:
        missing = [n for n in reversed(range(count)) if (n,) not in journal.records]
        for n in missing:
            journal.add((n,), {"n": n, "name": f"={n}", "detail": [n]})
        assert [journal.records[n,]["detail"] for n in range(count)] == [[n] for n in range(count)]
    return missing


@pytest.fixture
def table(tmp_path):
    run(tmp_path / "results.csv")
    return tmp_path / "results.csv"


def test_a_result_is_on_file_at_once_and_a_second_run_is_kept_out(tmp_path):
    with Journal(tmp_path / "r.csv", {}, ["n"]) as journal:
        journal.add((7,), {"n": 7})
        assert (tmp_path / "r.csv").read_text() == "n\n7\n"
        with pytest.raises(InputError, match="another run is writing"):
            run(tmp_path / "r.csv", restart=True)
        assert (tmp_path / "r.csv").read_text() == "n\n7\n"


def test_a_run_cut_at_any_byte_resumes_with_nothing_lost_or_repeated(table):
    log = journal_path(table).read_bytes()
    for size in range(len(log) + 1):
        journal_path(table).write_bytes(log[:size])
        lines = log[:size].count(b"\n")
        table.write_text(WHOLE[: size % len(WHOLE)] if lines else "")
        assert len(run(table)) == 3 - max(lines - 1, 0)
        assert (table.read_text(), journal_path(table).read_bytes()) == (WHOLE, log)


def test_a_damaged_line_is_run_again(table):
    journal_path(table).write_text(journal_path(table).read_text().replace('"n":1', '"n":9'))
    with pytest.warns(InputWarning, match="1 damaged line"):
        assert run(table) == [1]
    assert table.read_text() == WHOLE


def test_a_run_extends_and_a_shorter_one_drops_nothing(table):
    assert (run(table, 2), table.read_text()) == ([], WHOLE)
    assert run(table, 4) == [3]


def test_another_run_is_refused_unless_it_restarts(table):
    with pytest.raises(InputError, match="another run, which differs in seed, method"):
        run(table, seed=2, method="fcfs")
    assert (run(table), table.read_text()) == ([], WHOLE)
    assert (run(table, 1, restart=True, seed=2), table.read_text()) == ([0], "n,name\n0,'=0\n")


def test_deleting_the_table_starts_again(table):
    table.unlink()
    assert run(table, seed=2) == [2, 1, 0]


@pytest.mark.parametrize("has_journal", [False, True])
def test_a_file_of_the_users_own_is_not_overwritten(table, has_journal):
    table.write_text("my notes")
    if not has_journal:
        journal_path(table).unlink()
    with pytest.raises(InputError, match="--restart"):
        run(table)
    assert (table.read_text(), journal_path(table).exists()) == ("my notes", has_journal)


def test_a_fingerprint_tells_cases_apart_but_not_their_names():
    assert fingerprint(crossing()) == fingerprint(crossing(name="x")) != fingerprint(crossing(1))


def test_a_fingerprint_outlives_keys_that_change_no_result():
    case = crossing()
    marked = [
        train.replace(stops=[stop.replace(passes=True, estimated=True) for stop in train.stops])
        for train in case.trains
    ]
    named = [train.replace(name=f"R {train.id}", aliases=["x"]) for train in marked]
    known = case.replace(trains=named, date="2024-12-11", timezone="Europe/Rome")
    on_file = "a4029041de8977d14a094fb4"  # what users' journals hold for this case
    assert fingerprint(known) == fingerprint(case) == on_file
    assert fingerprint(known.replace(stop_loss=9)) != fingerprint(case.replace(stop_loss=9))
