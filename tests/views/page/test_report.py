"""The report, in a real browser."""

import re

import pytest
from click.testing import CliRunner

import linectl
from linectl import Case, Link, Position, SlowOrder, Status, Stop, Train
from linectl.cli import linectl as cli
from linectl.model import clock
from linectl.views.briefing import Briefing
from linectl.views.page import rule_savings, write_report
from linectl.views.page.occupancy import occupancies
from linectl.views.page.orders import next_orders
from linectl.views.text import amount, length
from tests.server.desk.driver import hourly
from tests.support.browser import DESKTOP, PHONE, shared_browser
from tests.support.data import DATA, needs_data
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, NAMES, night, planned


@pytest.fixture(scope="module")
def tab():
    with shared_browser() as browser, browser.new_context(**DESKTOP, offline=True) as context:
        context.set_default_timeout(120_000)
        yield context.new_page()


@pytest.fixture
def visit(tab):
    """Open a file. Any script error, console message, dialog or other request fails the test."""
    troubles, opened = [], []
    listeners = {
        "pageerror": lambda error: troubles.append(error),
        "console": lambda message: troubles.append(message.text),
        "dialog": lambda dialog: (troubles.append("dialog"), dialog.dismiss()),
        "request": lambda request: request.url in opened or troubles.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_file(path):
        opened.append(path.as_uri())
        tab.goto(path.as_uri())
        return tab

    yield open_file
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert troubles == []


def times(page):
    return page.evaluate("[view.start, view.end]")


def rows(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(selector).evaluate_all(script)


def test_names_appear_as_typed(visit, shown):
    page = visit(shown.report)
    names = page.locator("#graph text.name").all_text_contents()
    assert [name.rsplit(" (", 1)[0] for name in names] == NAMES
    assert [row[0] for row in rows(page, "#tracks tbody tr")] == NAMES
    assert page.locator("h1").text_content().startswith("$t$ <b>night</b>")
    labels = page.locator("#graph .train text").all_text_contents()
    assert {label.split(" +")[0] for label in labels} == set(shown.stops)
    assert page.locator("script").count() == 2


def test_it_agrees_with_the_plan_file_and_the_terminal(visit, shown):
    page, printed = visit(shown.report), re.sub(" +", " ", shown.text)
    for name, stops in shown.stops.items():
        page.fill("#find", name)
        assert [[row[0], *row[2:5]] for row in rows(page, "#detail tbody tr")] == [
            [s["station"], clock(s["arrival"]), clock(s["departure"]), s["track"] or ""]
            for s in stops
        ]
    for name, delay, own, knock_on, _ in rows(page, "#delays tbody tr"):
        arrives = clock(shown.stops[name][-1]["arrival"])
        assert f"{arrives} {delay} {own} {knock_on}".replace("–", "-") in printed
    waits = page.locator("#decisions button:has(.wait)").all_text_contents()
    assert len(waits) == len(shown.text.split("Who waits\n")[1].split("\n\n")[0].splitlines()) - 1
    for wait in waits:
        assert f"{wait[:8]} {wait[8:16]} {wait[16:].replace(' waits', '')}" in printed
    for section in "restrictions b", "alternatives li":
        lines = page.locator(f"#{section}").all_text_contents()
        assert lines
        assert all(each in shown.text for each in lines)
    samples = [-3661, 0, 59, 60, 3600, 90_061]
    assert page.evaluate("all => all.map(clock)", samples) == list(map(clock, samples))
    assert page.evaluate("all => all.map(length)", samples[1:]) == list(map(length, samples[1:]))


def test_each_conflict_and_decision_jumps_to_its_spot(visit, shown):
    page = visit(shown.report)
    assert page.locator("#conflicts button").count() == len(linectl.check(night()))
    spots = page.locator("#conflicts button, #decisions button").evaluate_all(
        """buttons => buttons.map(button => {
            showTimes(data.span[0], data.span[0] + 20);
            button.click();
            const spot = $("spot").getBoundingClientRect(), pane = scroller.getBoundingClientRect();
            const start = timeAt($("spot").x.baseVal.value + 9);
            const seen = spot.left > pane.left + view.left && spot.right < pane.right
                && spot.top >= pane.top && spot.bottom <= pane.bottom;
            return [button.querySelector("time").firstChild.data, clock(start), seen];
        })"""
    )
    assert len(spots) > 15
    assert all(seen and listed == drawn for listed, drawn, seen in spots), spots


def test_pan_zoom_and_hover(visit, shown):
    page = visit(shown.report)
    whole = start, end = times(page)
    page.mouse.move(600, 400)
    under = page.evaluate("timeAt(graphX({clientX: 600}))")
    page.mouse.wheel(0, -400)
    page.wait_for_function("seconds => view.end - view.start < seconds", arg=(end - start) / 2)
    assert page.evaluate("timeAt(graphX({clientX: 600}))") == pytest.approx(under, abs=1)
    page.mouse.down()
    page.mouse.move(450, 400, steps=2)
    page.mouse.up()
    assert page.evaluate("timeAt(graphX({clientX: 450}))") == pytest.approx(under, abs=1)
    page.keyboard.press("0")
    assert times(page) == whole
    page.click("#zoom-in")
    assert times(page)[0] > start
    page.click("#fit")

    stop, onward = shown.stops["</script>"][:2]
    where = """([time, place]) => {
        const corner = graph.getBoundingClientRect();
        return [corner.x + xOf(time), corner.y + yOf(place)];
    }"""
    time = stop["departure"] + 0.25 * (onward["arrival"] - stop["departure"])
    page.mouse.move(*page.evaluate(where, [time, 3.75]))
    assert page.inner_text("#tip").splitlines()[:2] == [
        f"</script> at {NAMES[4]}, track {stop['track']}",
        f"arrives {clock(stop['arrival'])}, leaves {clock(stop['departure'])}",
    ]
    page.mouse.down()
    page.mouse.up()
    assert page.inner_text("#detail h2").startswith("</script> ends")


def test_a_station_opens_into_its_tracks_and_an_alternative_is_overlaid(visit, shown):
    page = visit(shown.report)
    page.click("#tracks [data-station='3']")
    assert page.locator("#graph .station.open .lane").all_text_contents() == ["1", "2", "3"]
    drawn = page.locator("#graph .stay").evaluate_all(
        """stays => stays.map(stay => [
            data.trains[stay.parentNode.dataset.train].id,
            Math.round(timeAt(stay.x1.baseVal.value)),
            String(Math.ceil((stay.y1.baseVal.value - view.tops[3]) / LANE)),
        ])"""
    )
    assert sorted(drawn) == sorted(
        [name, stop["arrival"], stop["track"]]
        for name, stops in shown.stops.items()
        for stop in stops
        if stop["station"] == NAMES[3]
    )
    page.click("[data-alternative='0']")
    assert page.inner_text("#caption") == "alternative 1"
    labels = page.locator("#graph .alternative text").all_text_contents()
    assert labels
    assert {label.removesuffix(", alt. 1") for label in labels} <= set(shown.stops)
    page.click("[data-alternative='0']")
    assert page.locator("#graph .alternative").count() == 0


def test_the_saving_over_each_rule(visit, shown):
    table = rows(visit(shown.report), "#savings tr")
    assert table[0][2] == amount(shown.plan.cost)
    for row, rule in zip(table[1:], ("fcfs", "timetable-order", "priority"), strict=True):
        cost = linectl.solve(night(), rule, 600).cost
        assert row[2] == amount(cost)
        assert f"{rule}: this plan saves {amount(cost - shown.plan.cost)} (" in row[0]


def test_it_leads_with_what_to_do_and_ends_with_the_solver(visit, shown):
    page = visit(shown.report)
    sections = page.locator("#lists section").evaluate_all("all => all.map(each => each.id)")
    assert (sections[:3], sections[-1]) == (["next", "decisions", "delays"], "solver")
    assert "trains end late, by" in page.inner_text("#verdict")
    assert "cost" not in page.inner_text("header")
    assert "Optimal: cost" in page.inner_text("#solver")
    assert page.inner_text("#restrictions h2") == "Pins and closures"
    assert page.locator("#margins").count() == 0
    page.locator("#next button.held").first.click()
    assert page.locator("#graph .train.chosen").count() > 0


def test_the_next_orders_name_the_track_the_meet_and_the_hold():
    case = crossing(delay=30)
    briefing = Briefing(case, linectl.solve(case), solved=True)
    (wait,) = briefing.account.waits
    held, (other,) = wait.train, wait.others
    tracks = {train.id: train.stops[1].track for train in briefing.plan.trains}
    told = {each.name: each.orders for each in next_orders(briefing)}
    assert list(told) == ["B"]  # both have left their first stations by the time of the wait
    assert told["B"][-1] == (
        130,
        f"{held} leaves track {tracks[held]}, held 30 s for {other} to cross",
        True,
        (held, other),
    )
    case = crossing()
    told = {e.name: e.orders for e in next_orders(Briefing(case, linectl.solve(case), True))}
    assert [order.text for order in told["A"]] == ["up leaves track 1 for C"]
    assert re.fullmatch(r"down passes track \d after meeting up", told["B"][0].text)


def test_on_a_phone_a_long_name_is_cut_at_its_end(visit, tmp_path):
    name = "Ashford on the Long Water Meadows"
    case = crossing(delay=30)
    case = case.replace(stations=[case.stations[0].replace(name=name), *case.stations[1:]])
    write_report(Briefing(case, linectl.solve(case), True), tmp_path / "phone.html")
    page = visit(tmp_path / "phone.html")
    page.set_viewport_size(PHONE["viewport"])
    try:
        for _ in "closed", "open":
            page.click("#open-all")
            label = page.locator("#graph text.name").first
            kept, tracks = label.text_content().split("…")
            assert (name.startswith(kept), len(kept) > 6, tracks) == (True, True, " (2)")
            assert page.evaluate("graph.querySelector('text.name').getBBox().x") >= 0
        assert (
            page.locator("#next").bounding_box()["y"] < page.locator("#chart").bounding_box()["y"]
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
        assert "--headway" in page.inner_text("#margins")
    finally:
        page.set_viewport_size(DESKTOP["viewport"])


def test_signals_slow_orders_lost_time_names_and_cancellations(visit, tmp_path):
    def stops(way, start):
        middle = Stop(way[1], start + 300, start + 300, passes=True)
        return [Stop(way[0], departure=start), middle, Stop(way[2], start + 600)]

    case = Case(
        line(2, 2, 2),
        [
            Train("id-1", stops("ABC", 0), name="Freight", stop_loss=45),
            Train("id-2", stops("CBA", 100), name="Express", weight=9),
            Train("id-3", stops("CBA", 110), name="Spare", cancel_cost=5),
        ],
        links=[Link(("A", "B"), blocks=2)],
        slow_orders=[SlowOrder(("A", "B"), 70, start=200, until=5000)],
        arrival_gap=20,
    )
    write_report(Briefing(case, linectl.solve(case, time_limit=600), True), tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    changes = page.inner_text("#decisions")
    assert "Freight loses 45 s on B–C: stopped at B" in changes
    assert "Express loses 1 min 10 s on B–A: slow order" in changes
    assert page.inner_text("#cancelled") == "Spare, 00:01:50 C to A, at a cost of 5"
    assert "A–B: slow order, 1 min 10 s longer" in page.inner_text("#slow-orders")
    assert "id-" not in page.inner_text("body")
    drawn = [page.locator(f"#graph {kind}").count() for kind in ("line.signal", ".slow", ".loss")]
    assert drawn == [1, 1, 2]
    assert page.text_content("#graph .cancelled") == "Spare cancelled"
    for words in "block signal", "slow order", "lost time", "does not run":
        assert words in page.inner_text("#legend")
    page.fill("#find", "id-2")
    assert page.inner_text("#detail h2").startswith("Express ends")


def test_a_recovery_and_an_extra_path(visit, tmp_path):
    case, report = tmp_path / "case.json", tmp_path / "report.html"
    linectl.write(hourly(), case)

    def run(command, *flags):
        words = [command, case, *flags, "--threads", 1, "--time-limit", 600, "--report", report]
        result = CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return visit(report), re.sub(" +", " ", result.stdout)

    closure = "--close-link", "Birch", "Damson", "08:45", "09:45"
    page, printed = run("solve", *closure, "--short-turn", "8m")
    told = [" ".join(filter(None, row)) for row in rows(page, "#decisions .words tbody tr")]
    assert all(row in printed for row in told)
    assert {"U1 Cedar 09:20", "09:10:00 Birch 09:28:00 Damson U1"} <= {r[:33] for r in told}
    assert page.inner_text("#restrictions h2") == "Closures"
    assert "Birch–Damson: closed" in page.inner_text("#restrictions")
    assert "verruling" not in page.inner_text("body")
    drawn = [page.locator(f"#graph .{k}").count() for k in ("bus", "lost-call", "short-turn")]
    assert drawn == [2, 2, 2]

    window = "--leave", "08:00", "11:00"
    page, printed = run("path", "--from", "Alder", "--to", "Cedar", *window, "--like", "U0")
    assert page.text_content("#graph .train.added") == "extra"
    assert page.locator("#graph .trace.path").count() == 2
    assert page.inner_text("#outcome") in printed
    assert page.locator("#lists section").first.get_attribute("id") == "decisions"


def test_reports_without_a_good_plan(visit, tmp_path):
    late = crossing(delay=30, middle=1)
    facing = [train(way, way, 0, position=Position(way[0], departed=0)) for way in ("AB", "BA")]
    stuck = Case(line(2, 2), facing)
    for name, briefing, section, words in [
        ("forecast", Briefing(late), "#conflicts", "down, up on B–C: head-on"),
        ("broken", Briefing(late, planned(late, MEET_AT_B)), "#faults", "may use only 1"),
        ("stuck", Briefing(stuck, linectl.solve(stuck, "fcfs"), True), "#impasse", "train BA"),
    ]:
        write_report(briefing, tmp_path / f"{name}.html")
        page = visit(tmp_path / f"{name}.html")
        assert words in page.text_content(section)
        assert page.locator("#graph .conflict").count() > 0
        assert page.locator("#savings").count() == 0


@needs_data
def test_the_largest_snapshot_is_small_and_whole(visit, tmp_path):
    case = linectl.read(DATA / "snapshots" / "C9.json")
    write_report(Briefing(case, linectl.solve(case, "fcfs", 600)), tmp_path / "C9.html")
    assert (tmp_path / "C9.html").stat().st_size < 3_000_000
    page = visit(tmp_path / "C9.html")
    page.click("#fit")
    assert page.locator("#graph .train").count() == 115


def test_without_a_plan_a_crowded_station_gets_more_rows_than_tracks():
    used = occupancies(Briefing(crossing(middle=1)).account)[1]
    assert (used.peak, [lane.stays for lane in used.lanes]) == (2, [[(100, 100)]] * 2)


def test_a_rule_without_a_fair_plan_is_not_compared(monkeypatch):
    plans = iter(
        [
            linectl.Plan(status=Status.FEASIBLE, cost=900, statistics={"trains_admitted": 1}),
            linectl.Plan(status=Status.UNKNOWN, interrupted=True),
        ]
    )
    monkeypatch.setattr(rule_savings, "solve", lambda *_: next(plans))
    assert [each[2:] for each in rule_savings.savings(crossing(), 5)] == [
        (None, "it jams the line"),
        (None, "interrupted"),
        (None, "interrupted"),
    ]
