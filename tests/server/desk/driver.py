"""Works the live desk as a dispatcher would: by mouse, by finger and by keys."""

import re

import pytest

from linectl import Case, Station, Stop, Train
from tests.server.serving import stops
from tests.support.browser import DESKTOP

WAY = ["Alder", "Birch", "Cedar", "Damson", "Elm"]


def at(minutes):
    return 8 * 3600 + 60 * minutes


def hourly():
    """An invented line with a loop every ten minutes, on which each pair of trains meets midway."""

    def train(name, way, start):
        times = [at(start + 10 * index) for index in range(5)]
        return Train(name, [Stop(s, t - 120, t) for s, t in zip(way, times, strict=True)])

    trains = [train(f"U{n}", WAY, 60 * n) for n in (0, 1, 2)]
    trains += [train(f"D{n}", WAY[::-1], 60 * n) for n in (0, 1, 2)]
    stations = [Station(name, 2, 8 * index) for index, name in enumerate(WAY)]
    return Case(stations, trains, name="Hourly line (invented)", now=at(-10), headway=20)


def meet(rows, one, other):
    """Return the station in which two trains are together, if there is one."""
    for name, stop in rows[one].items():
        theirs = rows[other][name]
        if stop["arrival"] <= theirs["departure"] and theirs["arrival"] <= stop["departure"]:
            return name
    return None


class Desk:
    """One page acts, and the other must follow. Spots are minutes after eight, and places."""

    def __init__(self, api, page, other):
        self.api, self.page, self.pages = api, page, (page, other)
        self.cost = api.get("plan").json()["cost"]
        for each in self.pages:
            each.goto(api.url)
        self.settle()

    def settle(self):
        id = self.api.get("plan").headers["Last-Event-ID"]
        for page in self.pages:
            page.wait_for_selector(f'body[data-shown="{id}"]:not(.lost)')

    def spots(self, *spots):
        script = """([window, spots]) => {
            follow(false);
            showTimes(...window);
            draw();
            $("chart").scrollIntoView();
            const corner = graph.getBoundingClientRect();
            return spots.map(([time, place]) => [corner.x + xOf(time), corner.y + yOf(place)]);
        }"""
        times = [[at(minutes), place] for minutes, place in spots]
        return self.page.evaluate(script, [[at(-10), at(110)], times])

    def drag(self, start, end):
        """The price must come before the mouse, or the finger, is let go."""
        page, (start, end) = self.page, self.spots(start, end)
        if page.viewport_size == DESKTOP["viewport"]:
            page.mouse.move(*start)
            page.mouse.down()
            page.mouse.move(*end, steps=2)
            self.priced()
            page.mouse.up()
            return
        screen = page.context.new_cdp_session(page)

        def touch(kind, *points):
            points = [{"x": x, "y": y} for x, y in points]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

        touch("touchStart", start)
        touch("touchMove", end)
        page.wait_for_function("() => dragged")
        self.priced()
        touch("touchEnd")
        screen.detach()

    def click(self, *spot):
        self.page.mouse.click(*self.spots(spot)[0])

    def keys(self, key, *texts):
        """Open an action by its key, and type into each field in turn."""
        keyboard = self.page.keyboard
        keyboard.press(key)
        for index, text in enumerate(texts):
            if index:
                keyboard.press("Tab")
            keyboard.type(text)

    def priced(self):
        self.page.wait_for_function("() => !proposal.busy")
        assert self.page.is_enabled("#apply"), self.page.inner_text("#proposal")
        return self.page.inner_text("#price")

    def apply(self, by_key=False):
        """Return the price that was shown first, and the plan that results."""
        price = self.priced()
        assert self.api.get("plan").json()["cost"] == self.cost  # nothing has changed yet
        self.page.keyboard.press("Enter") if by_key else self.page.click("#apply")
        self.page.wait_for_selector("#proposal", state="hidden")
        self.settle()
        plan, rows = self.api.get("plan").json(), stops(self.api)
        shown = re.search(r"Price ([-+][\d,.]+)\. ", price)[1].replace(",", "")
        assert (float(shown), plan["status"]) == (
            pytest.approx(plan["cost"] - self.cost),
            "optimal",
        )
        self.cost = plan["cost"]
        for page in self.pages:
            drawn = page.evaluate("data.trains.map(t => [t.id, t.calls.map(c => c.departure)])")
            assert dict(drawn) == {t: [s["departure"] for s in r.values()] for t, r in rows.items()}
        return price, rows

    def undo(self, by_key=False):
        self.keys("u") if by_key else self.page.click("#actions [name=undo]")
        return self.apply(by_key)[1]
