import pickle

import pytest

from linectl import Case, InputError, Piece, Position, Station, Stop, Track, Train
from linectl.model import curve_cost, limits

STOPS = [Stop("A", departure="08:00"), Stop("C", "08:10")]


def line(tracks=2, kms=(0, 1, 5)):
    return [Station(name, tracks, km) for name, km in zip("ABC", kms, strict=True)]


def visits(stops=STOPS, stations=None, **keys):
    return Case(stations or line(), [Train("t", stops, **keys)]).routes[0].visits


def test_a_skipped_station_is_passed_by_km_at_no_cost():
    assert [visit.run for visit in visits()] == [120, 480, 0]
    assert [visit.run for visit in visits(stations=line(kms=(0, None, 5)))] == [300, 300, 0]
    assert (visits()[1].due, visits()[1].release, visits()[1].dwell) == (None, None, 0)


@pytest.mark.parametrize(("departure", "dwell"), [("08:05:10", 10), ("08:09", 30), (None, 0)])
def test_the_least_dwell_is_the_scheduled_one_capped(departure, dwell):
    assert visits([STOPS[0], Stop("B", "08:05", departure), STOPS[1]])[1].dwell == dwell


def test_tracks_follow_from_lengths_and_platforms():
    stations = line([Track("short", 100), Track("through", 500, False), Track("long", 500, 400)])
    calling = [STOPS[0], Stop("B", "08:05", "08:06"), STOPS[1]]
    assert visits(stations=stations, length=300)[1].tracks == (1, 2)
    assert visits(calling, stations, length=300)[1].tracks == (2,)
    assert visits(calling, stations, length=450)[1].tracks == (1, 2)  # no platform is long enough
    with pytest.raises(InputError, match='600 long and fits no track of "A"'):
        visits(stations=stations, length=600)


def test_a_position_makes_earlier_stops_history_and_outranks_the_delay():
    train = Train("t", STOPS, delay=999, position=Position("B", departed="08:03"))
    route = Case(line(), [train]).routes[0]
    assert ([visit.station for visit in route.visits], route.entry) == ([1, 2], 28_980)


def test_a_curve_s_pieces_start_strictly_after_their_delay():
    curve = (Piece(0, 1), Piece(10, 3, jump=100))
    assert [curve_cost(curve, delay) for delay in (-5, 0, 10, 11)] == [0, 0, 10, 113]


def test_a_case_is_a_value_and_replace_checks_it_again():
    case = Case(line(), [Train("t", STOPS)])
    assert pickle.loads(pickle.dumps(case)) == case
    assert hash(case) == hash(case.replace())
    with pytest.raises(InputError, match='station "C" is not on the line'):
        case.replace(stations=case.stations[:2])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Case("ABC", []), "stations must be a list"),
        (lambda: Train("t", [{"station": "A"}]), "stops must hold Stop objects"),
        (lambda: Train("t", STOPS, position="A"), "position must be a Position"),
        (lambda: Stop("A", tracks="1"), "tracks must be a list"),
        (lambda: Stop("A", 1.5), "arrival must be a whole number"),
    ],
)
def test_wrong_python_values_are_input_errors(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_too_many_stations_passed_is_refused_before_they_are_spelled_out():
    stations = [Station(str(at), 1) for at in range(limits.MAX_STATIONS)]
    stops = [Stop("0", departure=0), Stop(stations[-1].id, 9999)]
    with pytest.raises(InputError, match="all trains pass must be at most 3,000,000"):
        Case(stations, [Train(str(number), stops) for number in range(1501)])
