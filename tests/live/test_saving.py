import json
import os

import pytest

from linectl import Dispatcher, InputError, methods
from linectl.model import Status
from linectl.schedule.problem import Outcome
from tests.live.feeds import arrived, departed, late
from tests.support.small_cases import crossing


@pytest.fixture
def saved(tmp_path):
    dispatcher = Dispatcher(crossing(), min_saving=60)
    closure = {"type": "closed", "station": "A", "track": "2", "from": 900}
    dispatcher.report(departed("up", "A", 0, track="1"), late("down", 150), closure)
    dispatcher.save(tmp_path / "state.json")
    return dispatcher, tmp_path / "state.json"


def test_a_resumed_dispatcher_goes_on_as_the_first_would(saved):
    dispatcher, path = saved
    resumed = Dispatcher.load(path)
    assert resumed.plan == dispatcher.plan
    assert resumed.plan.cost == 600  # the meet at B is still kept, at a price of 50
    assert not resumed.report(departed("up", "A", 0)).applied
    assert resumed.report(arrived("up", "B", 104)) == dispatcher.report(arrived("up", "B", 104))


def test_options_can_change_on_resuming(saved):
    assert Dispatcher.load(saved[1], min_saving=0).plan.cost == 550
    with pytest.raises(InputError, match="patience is not an option"):
        Dispatcher.load(saved[1], patience=1)


def test_a_failed_save_leaves_the_last_state(saved, monkeypatch):
    dispatcher, path = saved
    before = path.read_bytes()
    dispatcher.report(late("down", 10))

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        dispatcher.save(path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (before, [path.name])


def leaves(node, path=()):
    yield path
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            if path[:1] not in (("case",), ("plan",)):
                yield from leaves(node[key], (*path, key))


def test_damage_anywhere_is_refused_by_name(saved):
    path = saved[1]
    text = path.read_text()
    for *parents, key in list(leaves(json.loads(text)))[1:]:
        document = node = json.loads(text)
        for parent in parents:
            node = node[parent]
        node[key] = {"wrong": []}
        path.write_text(json.dumps(document))
        with pytest.raises(InputError, match=r"state\.json: "):
            Dispatcher.load(path)
    for damaged, message in (text[:200], "broken JSON"), (text.replace("er/1", "er/2"), "format"):
        path.write_text(damaged)
        with pytest.raises(InputError, match=message):
            Dispatcher.load(path)


def test_ctrl_c_in_a_replan_changes_nothing(saved, monkeypatch):
    dispatcher, plan = saved[0], saved[0].plan
    with monkeypatch.context() as patch:
        patch.setattr(methods, "run", lambda *_: Outcome(status=Status.UNKNOWN, interrupted=True))
        with pytest.raises(KeyboardInterrupt):
            dispatcher.report(arrived("up", "B", 104))
    assert (dispatcher.plan, dispatcher.now) == (plan, 0)


def test_a_report_is_kept_when_time_runs_out(saved, monkeypatch):
    dispatcher = saved[0]
    with monkeypatch.context() as patch:
        patch.setattr(methods, "run", lambda *_: Outcome(status=Status.UNKNOWN))
        assert dispatcher.report(arrived("up", "B", 104)).plan.status == "unknown"
    assert dispatcher.report().plan.train("up").stops[0][:3] == ("B", 104, 250)
