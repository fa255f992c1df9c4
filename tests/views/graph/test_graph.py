from itertools import combinations
from xml.etree import ElementTree

import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

import linectl
from linectl import Case, InputError, InputWarning, Station, Stop, Train
from linectl.views.briefing import Briefing
from linectl.views.graph.figures import fonts_for
from linectl.views.graph.picture import fitted_axes, write_graph
from linectl.views.graph.scene import Scene
from linectl.views.graph.spacing import positions, spread
from linectl.views.text import short_length
from tests.support.data import DATA, needs_data
from tests.support.random_cases import random_case
from tests.support.small_cases import crossing, line, train
from tests.views.cases import MEET_AT_B, NAMES, night, planned


def plotted(*arguments, **options):
    return linectl.plot(*arguments, ax=Figure((10, 5)).add_subplot(), **options)


def legend(axes):
    return [entry.get_text() for entry in axes.get_legend().get_texts()]


def segments(axes, prefix):
    found = (each for each in axes.collections if each.get_label().startswith(prefix))
    return [[tuple(point) for point in part] for each in found for part in each.get_segments()]


def test_the_lines_are_the_plan_file_s_times(shown):
    axes = plotted(night(), shown.plan)
    kms = dict(zip(NAMES, [0, 8, 8.2, 18, 30], strict=True))
    drawn = [[(x, round(y, 6)) for x, y in points] for points in segments(axes, "plan")]
    at_stations = [[point for point in points if point[1] in kms.values()] for points in drawn]
    assert sorted(at_stations) == sorted(
        [(stop[key], kms[stop["station"]]) for stop in stops for key in ("arrival", "departure")]
        for stops in shown.stops.values()
    )
    layers = {"timetable", "wait", "closure", "turnaround", "conflict avoided", "double track"}
    assert layers <= set(legend(axes))


def test_the_svg_has_names_as_typed_and_times_to_the_second(shown):
    root = ElementTree.parse(shown.graph).getroot()
    texts = {each.text for each in root.iter("{http://www.w3.org/2000/svg}text")}
    assert not [each for each in root.iter() if each.tag.endswith("script")]
    counts = ["∞", 2, 1, 3, 2]
    assert {f"{name} ({count})" for name, count in zip(NAMES, counts, strict=True)} <= texts
    assert {"$t$ <b>night</b>", "now 23:45:07", "24:00", "24:30", "track 1"} <= texts
    for each in night().trains:
        late = shown.stops[each.id][-1]["arrival"] - each.stops[-1].arrival
        assert (f"{each.id} +{short_length(late)}" if late > 0 else each.id) in texts


@pytest.mark.parametrize(("name", "start"), [("g.PNG", b"\x89PNG"), ("g.pdf", b"%PDF")])
def test_the_suffix_picks_the_format(name, start, tmp_path):
    write_graph(Briefing(night()), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_letter_that_no_font_has_gives_one_warning(tmp_path):
    case = crossing(name="\U0010fffa\U0010fffb")
    with pytest.warns(InputWarning, match="no installed font") as caught:
        write_graph(Briefing(case), tmp_path / "g.png")
    assert len(caught) == 1
    assert fonts_for("Canicattì") == ["sans-serif"]
    assert len(fonts_for("\u23b4")) == 2  # matplotlib's STIX has it


def test_conflicts_are_drawn_where_they_are():
    case = crossing(delay=30)
    axes = plotted(case)
    (cross,) = (each for each in axes.lines if each.get_label() == "conflict")
    assert cross.get_xydata().tolist() == [[115, pytest.approx(2.5)]]  # 100 s a link, in minutes
    assert "conflict" in legend(plotted(case, planned(case, MEET_AT_B)))  # `down` runs early
    assert "conflict" not in legend(plotted(linectl.solve(case, "fcfs")))


def test_a_train_that_waits_for_a_track_stands_short_of_the_station():
    case = Case(line(1, 1, 1), [train("t", "AB", 0), train("u", "CB", 10)], station_headway=30)
    scene = Scene(Briefing(case, planned(case, "t A 0 0 1, B 100 100 1; u C 10 10 1, B 130 130 1")))
    assert scene.traces[1].points[2:5] == [(110, 1.16), (130, 1.16), (130, 1)]


def test_a_window_limits_the_times_and_the_labels():
    case = Case(line(2, 2), [train("early", "AB", 0), train("later", "AB", 7200)])
    axes = plotted(case, window=("01:55", 7500))
    assert axes.get_xlim() == (6900, 7500)
    assert {"early", "later"} & {each.get_text() for each in axes.texts} == {"later"}


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["case.json"], {}, "needs the Case"),
        ([planned(crossing(), MEET_AT_B)], {}, r"call plot\(case, plan\)"),
        ([night(), planned(crossing(), MEET_AT_B)], {}, "not for this case"),
        ([crossing(), Figure().add_subplot()], {}, "Give axes as ax="),
        ([crossing()], {"ax": Figure()}, "ax must be"),
        ([crossing()], {"window": (60, 60)}, "must be after"),
        ([crossing()], {"window": (1, 2, 3)}, "two times"),
        ([crossing()], {"window": ("soon", "later")}, "FROM"),
    ],
)
def test_plot_refuses_what_it_cannot_draw(arguments, options, message):
    with pytest.raises(InputError, match=message):
        linectl.plot(*arguments, **options)


@pytest.mark.parametrize(
    ("kms", "expected"),
    [
        ([5, 6, 9], ([0, 1, 4], True)),
        ([9, 6, 5], ([0, 3, 4], True)),
        ([5, None, 9], ([0, 2, 5], False)),
        ([5, 5, 9], ([0, 2, 5], False)),
        ([5, 1, 9], ([0, 2, 5], False)),
    ],
)
def test_stations_lie_by_km_else_by_running_time(kms, expected):
    stations = [Station(name, 1, km=km) for name, km in zip("ABC", kms, strict=True)]
    stops = [Stop("C", 0, 0), Stop("B", 180, 180), Stop("A", 300)]
    assert positions(Case(stations, [Train("t", stops)])) == expected


def test_close_names_move_apart_as_little_as_they_must():
    assert spread([0, 10, 11, 30], 3, 0, 30) == [0, 9, 12, 30]
    assert spread([0, 0.5, 29.5, 30], 3, 0, 30) == [0, 3, 27, 30]


def test_odd_cases_draw_with_every_train_labelled():
    no_time = Case(line(1, 1), [train("t", "AB", -5, run=0)])
    nobody = crossing(pins=[linectl.CancelPin("up"), linectl.CancelPin("down")])
    far = Case(line(1, 1), [train("t", "AB", 0), train("u", "BA", 3_900_000_000)])
    for case in no_time, nobody, far, *map(random_case, range(12)):
        axes = plotted(linectl.solve(case, "fcfs", 600))
        labels = {each.get_text().split(" +")[0] for each in axes.texts}
        assert {route.train.id for route in case.routes} <= labels
        assert 1 <= len(axes.get_xticks()) < 20


@needs_data
def test_no_two_labels_overlap_among_115_trains():
    case = linectl.read(DATA / "snapshots" / "C9.json")
    plan, figure = linectl.solve(case, "fcfs", 600), Figure()
    axes = linectl.plot(plan, ax=fitted_axes(figure, Scene(Briefing(case, plan))))
    renderer, outlines = FigureCanvasAgg(figure).get_renderer(), []
    labels = [each for each in axes.texts if each.get_clip_on() and each.get_bbox_patch()]
    assert {train.id for train in case.trains} <= {e.get_text().split(" +")[0] for e in labels}
    for label in labels:
        font = label.get_fontproperties()
        width, height, _ = renderer.get_text_width_height_descent(label.get_text(), font, False)
        place = Affine2D().translate(-0.5, -0.5).scale(width, height)
        place.rotate_deg(label.get_rotation()).translate(
            *axes.transData.transform(label.get_position())
        )
        outlines.append(place.transform_path(Path.unit_rectangle()))
    assert not any(one.intersects_path(other) for one, other in combinations(outlines, 2))
    boxes = [label.get_window_extent(renderer) for label in axes.get_yticklabels()]
    assert len(boxes) == len(case.stations)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_without_axes_it_opens_a_pyplot_figure():
    pyplot.switch_backend("agg")
    axes = linectl.plot(crossing(name="Morning"))
    assert axes.figure is pyplot.gcf()
    assert axes.get_title("left") == "Morning"
    pyplot.close(axes.figure)
