"""What is drawn on a train graph. Nothing in it is told by colour alone."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from linectl.model import clock
from linectl.views.graph.axes import BAND, GRID, INK, MUTED, shortened
from linectl.views.graph.canvas import Canvas, corners
from linectl.views.graph.labels import text_width
from linectl.views.graph.scene import LATE, Scene
from linectl.views.graph.shapes import Box, Trace
from linectl.views.text import printable, short_length

# After Okabe and Ito's palette, which stays distinct under each kind of colour blindness.
BLUE, VERMILION, YELLOW, PURPLE, GREEN = "#0072b2", "#c94f00", "#f5c400", "#9c2a73", "#007a59"
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
_MOST_LABELS = 600


def lettering(colour: str, size: float) -> dict[str, Any]:
    return {"color": colour, "size": size, **AS_TYPED}


class Painter(Canvas):
    """Draws each layer of a scene."""

    def __init__(self, axes: Axes, scene: Scene) -> None:
        super().__init__(axes, scene)
        self._traces = [trace for trace in scene.traces if self.in_view(trace.points)]

    def trains(self, noun: str) -> None:
        scene = self._scene
        timetables = (trace.timetable for trace in scene.traces if not trace.added)
        self.lines("timetable", timetables, "#b9c0c8", 0.8, 2, 0.15)
        for late, colour, width in (False, BLUE, 1.3), (True, VERMILION, 2.0):
            lines = (t.points for t in self._traces if t.late == late and not t.added)
            name = f"{noun}, {LATE // 60} min late or more" if late else noun
            self.lines(name, lines, colour, width, 4 + late / 10, 3)
        self.lines("extra train", (t.points for t in self._traces if t.added), GREEN, 2.8, 4.2, 3)
        others = (trace.points for trace in scene.paths)
        self.lines("other path", others, GREEN, 1.1, 3.9, 2, (0, (6, 2)))
        gone = (trace.points for trace in scene.cancelled)
        self.lines("cancelled", gone, MUTED, 1.1, 2.5, 1, (0, (3, 2.2)))
        buses = ([(box.start, box.top), (box.end, box.bottom)] for box, *_ in scene.buses)
        self.lines("bus", buses, GREEN, 1.3, 3.9, 2, (0, (5, 1.5, 1, 1.5)))
        turns = ([(box.start, box.top), (box.end, box.top)] for box in scene.turns)
        self.lines("turnaround", turns, INK, 1.3, 4, 1, (0, (1, 1.2)))

    def events(self) -> None:
        scene = self._scene
        bars = ([(box.start, box.top), (box.end, box.top)] for _, box in scene.waits)
        self.lines("wait", bars, YELLOW, 7, 3, 2)
        self.marks("lost time", [box for _, box in scene.losses], "v", 5.5, INK, YELLOW, 6)
        for name, kind, moved, marker in (
            ("meet", "meet", False, "o"),
            ("meet, not as timetabled", "meet", True, "o"),
            ("overtake", "overtake", False, "D"),
            ("overtake, not as timetabled", "overtake", True, "D"),
        ):
            boxes = [
                box
                for each, box in scene.encounters
                if each.kind == kind and (each.timetabled != each.station) == moved
            ]
            self.marks(name, boxes, marker, 4.6, INK, INK if moved else "white", 6)
        self.marks("turns short", [n.box for n in scene.short_turns], "s", 5.5, INK, GREEN, 6)
        self.marks("call lost", [n.box for n in scene.lost_calls], "s", 3.4, MUTED, "white", 2.6)
        if scene.now is not None and self.in_view([(scene.now, 0)]):
            self.axes.axvline(scene.now, color=INK, linewidth=0.9, linestyle=(0, (5, 2)), zorder=5)
            ends = (scene.now, 0), (scene.now, len(scene.names) - 1)
            self.placer.avoid(self.on_paper(ends), 3)
            self.axes.annotate(
                f"now {clock(scene.now)}",
                (scene.now, 1),
                (-2, 3),
                ("data", "axes fraction"),
                "offset points",
                weight="bold",
                **lettering(INK, 8),
            )

    def obstacles(self) -> None:
        scene = self._scene
        slow = [each.box for each in scene.slow_orders]
        self.areas("slow order", slow, facecolor="#fdf3d0", edgecolor="#d9b64a", hatch="...")
        closed = list(dict.fromkeys(each.box for each in scene.closures))
        self.areas("closure", closed, facecolor="#dfe3e8", edgecolor="#9aa3ad", hatch="////")
        avoided, conflicts = ([box for _, box in each] for each in (scene.avoided, scene.conflicts))
        shut = [each.box for each in scene.closures if each.track is None]
        avoided = [box for box in avoided if not _begins_in(box, shut)]  # the hatching says it
        self.areas(None, avoided, facecolor=PURPLE, alpha=0.13)
        self.marks("conflict avoided", avoided, "x", 4.5, PURPLE, PURPLE, 3.5)
        self.areas(None, conflicts, facecolor=PURPLE, alpha=0.3)
        self.marks("conflict", conflicts, "X", 9, "white", PURPLE, 7)
        if scene.double:
            self.legend.append(Patch(label="double track", facecolor=BAND, edgecolor=GRID))

    def signals(self) -> None:
        """Rule each block signal across the graph, from an arrowhead at its side."""
        look: dict[str, Any] = {
            "color": "#8d98a4",
            "linewidth": 0.5,
            "linestyle": (0, (8, 3, 1, 3)),
        }
        head: dict[str, Any] = {"marker": ">", "ms": 3.5, "mew": 0, "mfc": MUTED, "markevery": [0]}
        if heights := [self._scene.height(place) for place in self._scene.signals]:
            across = self.axes.get_yaxis_transform()
            self.axes.hlines(heights, 0, 1, transform=across, zorder=0.8, **look).set_label(
                "signal"
            )
            sides = Line2D([0] * len(heights), heights, transform=across, clip_on=False)
            sides.set(linestyle="none", **head | {"markevery": None})
            self.axes.add_artist(sides)
            self.legend.append(Line2D([], [], label="block signal", **look, **head))

    def labels(self) -> None:
        scene = self._scene
        traces = sorted(self._traces, key=lambda trace: (not trace.added, not trace.late))
        for trace in traces[:_MOST_LABELS]:
            colour = GREEN if trace.added else VERMILION if trace.late else BLUE
            self._name(trace, colour, "bold" if trace.late or trace.added else "normal")
        for others, colour in (scene.paths, GREEN), (scene.cancelled, MUTED):
            for trace in [t for t in others if t.label and self.in_view(t.points)][:_MOST_LABELS]:
                self._name(trace, colour, "normal")
        in_view = [(text, box) for text, box in self._notes() if self.in_view(corners(box))]
        for text, box in in_view[:_MOST_LABELS]:
            ends = [(time, (box.top + box.bottom) / 2) for time in self._clipped(box)]
            start, end = self.on_paper(ends)
            spot = self.placer.beside(start, end, text_width(text, 6.5), 6.5)
            self.write(shortened(printable(text)), spot, **lettering(INK, 6.5))

    def _name(self, trace: Trace, colour: str, weight: str) -> None:
        text = shortened(trace.label)
        spot = self.placer.along(self.on_paper(trace.points), text_width(text, 7.5), 7.5)
        self.write(text, spot, weight=weight, **lettering(colour, 7.2))

    def _notes(self) -> list[tuple[str, Box]]:
        """Return the small labels, those first that should not go without room."""
        scene = self._scene
        tracks: dict[Box, list[str]] = {}
        for box, track, _ in scene.closures:
            if track is not None and track not in tracks.setdefault(box, []):
                tracks[box].append(track)
        notes = [
            (f"track {', '.join(names)}", box)
            for box, names in tracks.items()
            if len(names) < len(scene.tracks[int(box.top)] or ())
        ]
        notes += [(each.label, each.box) for each in scene.slow_orders]
        stands = sorted(_stands(scene), key=lambda box: box.start - box.end)
        notes += [(short_length(box.end - box.start), box) for box in stands]
        stops = (each for each in scene.losses if each[0].cause == "stop")  # an order has its label
        return notes + [(f"loses {short_length(lost.seconds)}", box) for lost, box in stops]

    def _clipped(self, box: Box) -> tuple[int, int]:
        start, end = self._scene.window
        return max(box.start, start), min(box.end, end)


def _begins_in(box: Box, others: list[Box]) -> bool:
    return any(
        other.start <= box.start < other.end and other.top <= box.top <= box.bottom <= other.bottom
        for other in others
    )


def _stands(scene: Scene) -> list[Box]:
    """Return the waits, with those that follow on in one place as one."""
    ends: dict[tuple[str, float, int], Box] = {}
    for wait, box in scene.waits:
        before = ends.pop((wait.train, box.top, box.start), box)
        ends[wait.train, box.top, box.end] = box._replace(start=before.start)
    return list(ends.values())
