"""The live desk in a real browser, with one page at desktop size and one at a phone's."""

import pytest

import linectl
from tests.server.desk.driver import WAY, Desk, at, hourly, meet
from tests.server.serving import TOKEN, late, served, stops
from tests.support.browser import DESKTOP, PHONE, shared_browser
from tests.views.cases import NAMES, night


@pytest.fixture(scope="module")
def tabs():
    with shared_browser() as browser:
        contexts = [browser.new_context(**size) for size in (DESKTOP, PHONE)]
        for context in contexts:
            context.set_default_timeout(120_000)
        yield [context.new_page() for context in contexts]
        for context in contexts:
            context.close()


@pytest.fixture
def troubles(tabs):
    """Every script error, console message, dialog and request to elsewhere."""
    found = []
    listeners = {
        "pageerror": lambda error: found.append(str(error)),
        "console": lambda message: found.append(message.text),
        "dialog": lambda dialog: (found.append("dialog"), dialog.dismiss()),
        "request": lambda r: r.url.startswith("http://127.0.0.1:") or found.append(r.url),
    }
    for page in tabs:
        for event, listener in listeners.items():
            page.on(event, listener)
    yield found
    for page in tabs:
        page.goto("about:blank")
        for event, listener in listeners.items():
            page.remove_listener(event, listener)


@pytest.fixture
def desk(request, tabs, troubles):
    with served(hourly()) as api:
        yield Desk(api, *(tabs[::-1] if getattr(request, "param", "") == "phone" else tabs))
        assert troubles == []
        assert tabs[1].evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.parametrize("desk", ["desktop", "phone"], indirect=True)
def test_each_action_by_pointer(desk):
    (page, other), timetabled = desk.pages, stops(desk.api)
    other.click("#fit")

    desk.click(64, 0.5)
    assert page.inner_text("#detail h2").startswith("U1")
    desk.drag((64, 0.5), (76, 0.5))
    price, rows = desk.apply()
    assert rows["U1"]["Birch"]["arrival"] == at(68 + 12)
    assert "U1 ends" in price
    assert "U1 ends" in other.inner_text("#news")
    desk.undo()
    assert desk.cost == 0

    desk.drag((19, 2), (19, 3))
    price, rows = desk.apply()
    assert meet(rows, "U0", "D0") == "Damson"
    assert "at Damson, not at Cedar" in price
    assert "for U0 to cross" in other.inner_text("#next")
    page.click("#standing button")
    assert meet(desk.apply()[1], "U0", "D0") == "Cedar"

    page.click("#actions [name=hold]")
    desk.drag((72, 1.25), (85, 1.25))
    assert desk.apply()[1]["U1"]["Birch"]["departure"] >= at(85)
    desk.undo()

    page.click("#actions [name=cancel]")
    desk.click(64, 3.5)
    assert set(timetabled) - set(desk.apply()[1]) == {"D1"}
    assert other.text_content("#graph .cancelled") == "D1 cancelled"
    desk.undo()

    page.click("#actions [name=slow]")
    desk.drag((50, 0), (65, 1))
    rows = desk.apply()[1]
    assert rows["U1"]["Birch"]["arrival"] == at(68 + 3)
    desk.undo()

    page.click("#actions [name=alternatives]")
    page.locator("#offers input").nth(1).check()
    desk.apply()
    assert desk.cost == linectl.solve(hourly(), alternatives=2).alternatives[1].cost > 0
    desk.undo()

    page.click("#actions [name=path]")
    rows = desk.apply()[1]
    (extra,) = set(rows) - set(timetabled)
    assert (list(rows[extra]), desk.cost) == (WAY, 0)
    assert other.locator("#graph .train.added").count() == 1
    desk.undo()

    page.click("#actions [name=close]")
    desk.drag((45, 1), (105, 2))
    assert desk.apply()[1]["U1"]["Cedar"]["arrival"] >= at(105 + 8)
    page.click("#actions [name=recover]")
    price, rows = desk.apply()
    assert "Buses" in price
    assert not {"Birch", "Cedar"} <= set(rows.get("U1", ()))
    assert list(desk.undo()["U1"]) == WAY


def test_each_action_by_keyboard(desk):
    for keys, holds in [
        (("l", "U1", "B", "7"), lambda rows: rows["U1"]["Birch"]["departure"] == at(77)),
        (("h", "D1", "C", "09:31"), lambda rows: rows["D1"]["Cedar"]["departure"] == at(91)),
        (("m", "09", "B"), lambda rows: meet(rows, "U1", "D1") == "Birch"),
        (("x", "U2"), lambda rows: "U2" not in rows),
        (("s", "D", "E", "0750", "8.05", "1"), lambda r: r["D0"]["Damson"]["arrival"] == at(9)),
        (("a",), lambda rows: desk.cost > 0),
        (("e", "E", "C"), lambda rows: list(rows["extra1"]) == ["Elm", "Damson", "Cedar"]),
    ]:
        desk.keys(*keys)
        assert holds(desk.apply(by_key=True)[1]), keys
        assert (len(desk.undo(by_key=True)), desk.cost) == (6, 0)
    desk.keys("c", "B", "C", "08:45", "10:45")
    assert desk.apply(by_key=True)[1]["U1"]["Cedar"]["arrival"] > at(165)
    held = desk.cost
    desk.keys("r", "5")
    desk.apply(by_key=True)
    assert desk.cost < held


def test_what_cannot_be_done_says_why_and_is_discarded(desk):
    page = desk.page
    desk.keys("r")
    assert "nothing is closed" in page.inner_text("#price .bad")
    desk.keys("Escape")
    desk.keys("c", "B", "B")
    assert "two different stations" in page.inner_text("#price .bad")
    desk.keys("Enter")
    desk.keys("Escape")
    assert page.is_hidden("#proposal")
    assert desk.api.get("health").json()["updates"] == 0


def test_the_past_is_drawn_as_it_ran_and_an_open_price_follows_the_line(desk):
    desk.keys("l", "D1", "", "30")
    first = desk.priced()
    moves = [("departed", "Alder", 8), ("arrived", "Birch", 17), ("departed", "Birch", 18)]
    reports = [{"type": k, "train": "U0", "station": s, "time": at(t)} for k, s, t in moves]
    desk.api.post("reports", json=reports).raise_for_status()
    desk.settle()
    assert desk.priced() != first
    desk.keys("Escape")
    desk.keys("n")
    for page in desk.pages:
        assert page.inner_text("#now") == "08:18:00"
        assert page.evaluate("data.lines[0].points")[:6] == [at(8), 0, at(17), 1, at(18), 1]
        drawn = page.evaluate("timeAt(graph.querySelector('.now').x1.baseVal.value)")
        assert drawn == pytest.approx(at(18), abs=1)
        assert page.locator("#graph .past").count() == 1
        sections = page.locator("#lists section").evaluate_all("all => all.map(each => each.id)")
        assert (sections[:2], sections[-1]) == (["next", "changed"], "solver")


def test_a_page_says_when_it_has_lost_the_server_and_finds_it_again(tabs, troubles, tmp_path):
    with served(hourly(), tmp_path / "state.json") as api:
        desk = Desk(api, *tabs)
    for page in tabs:
        page.wait_for_selector("#lost")
        assert "No connection to the server since" in page.inner_text("#lost")
        assert page.locator("#actions button:enabled").count() == 0
    with served(None, tmp_path / "state.json", port=api.port) as desk.api:
        desk.api.post("reports", json=late("U0", 600))
        desk.settle()
        for page in tabs:
            assert (page.is_hidden("#lost"), "U0" in page.inner_text("#late")) == (True, True)
        assert [each for each in troubles if "net::ERR_" not in each] == []


def test_names_stay_text_and_a_token_is_asked_for(tabs, troubles):
    page, phone = tabs
    with served(night(), token=TOKEN) as api:
        page.goto(api.url)
        page.fill("#sign-in input", TOKEN)
        assert page.locator("#graph .train").count() == 0
        page.keyboard.press("Enter")
        page.wait_for_selector("body[data-shown]")
        assert page.inner_text("#title") == "$t$ <b>night</b>"
        assert set(page.locator("#next th").all_text_contents()) == set(NAMES)
        page.click("#actions [name=late]")
        page.select_option("#fields [name=train]", "<!--")
        page.fill("#fields [name=delay]", "60")
        page.wait_for_function("() => $('price').innerText.includes('<!-- ends')")
        assert (page.locator("script").count(), page.locator("b").count()) == (1, 0)
        assert page.evaluate("[clock(86700), secondsOf('00:05')]") == ["00:05:00", 86_700]

        phone.goto(f"{api.url}#token={TOKEN}")
        phone.wait_for_selector("body[data-shown]")
        assert phone.url == api.url
        assert ["401" in each for each in troubles] == [True]
