import pytest

import linectl
from linectl import Piece, Position, Stop
from tests.support.data import DATA, needs_data, table
from tests.support.sources import read, refusal, told, train

T = "2020-12-15T"


def schedule(name, stations, length=100):
    stops = "".join(
        f'<ScheduledStop StationId="{station}" AimedArrivalTime="{T}08:{at}0:00" '
        f'AimedDepartureTime="{T}08:{at}1:00"/>'
        for at, station in enumerate(stations)
    )
    attributes = f'TrainId="{name}" SpeedClass="fast" Length="{length}"'
    return f"<TrainSchedule {attributes}>{stops}</TrainSchedule>"


# Invented. A–B is single track; B–Ö is double.
XML = f"""<?xml version="1.0" encoding="utf-8"?>
<RailwayDispatchingInstance>
<Network>
  <Stations>
    <Station StationId="Ö"><InternalTracks><InternalTrack TrackId="1"/></InternalTracks></Station>
    <Station StationId="A" MainTrackId="m"><InternalTracks>
      <InternalTrack TrackId="s" Length="200"/><InternalTrack TrackId="m" Length="200"/>
    </InternalTracks></Station>
  </Stations>
  <BlockPoints><BlockPoint StationId="B"/></BlockPoints>
  <Tracks>
    <Track TrackId="ab" StationA="A" StationB="B"/>
    <Track TrackId="bc" StationA="B" StationB="Ö"/><Track TrackId="cb" StationA="Ö" StationB="B"/>
  </Tracks>
</Network>
<RunningTimes><SpeedClass Id="fast"><Tracks>
  <Track TrackId="ab" MinimumRunningTimeInSeconds="240"/>
</Tracks></SpeedClass></RunningTimes>
<TimeTable><TrainSchedules>
  {schedule("long", "ABÖ", 500)}{schedule("moving", "ÖBA")}{schedule("standing", "AB")}
  {schedule("gone", "AB")}{schedule("unknown", "AB")}{schedule("short", "A")}
  {schedule("stale", "AB")}
</TrainSchedules></TimeTable>
<Objective><TrainDelayPenalties TrainId="long">
  <DelayPenalty StationId="Ö" FromSeconds="0" Slope="0.5"/>
  <DelayPenalty StationId="Ö" FromSeconds="180" Slope="2"/>
</TrainDelayPenalties></Objective>
<Snapshots><Snapshot Now="{T}08:05:00"><TrainInfos>
  <TrainInfo TrainId="long" Position="Offline" DelayInSeconds="420"/>
  <TrainInfo TrainId="moving" Position="OnConnection" TrackId="cb" TimeIn="{T}08:02:00"/>
  <TrainInfo TrainId="standing" Position="InStation" StationId="A" TimeIn="{T}08:06:00"/>
  <TrainInfo TrainId="gone" Position="HasLeftTheNetwork"/>
  <TrainInfo TrainId="short" Position="Offline"/>
  <TrainInfo TrainId="stale" Position="InStation" StationId="A" TimeIn="{T}07:04:00"/>
</TrainInfos></Snapshot></Snapshots>
</RailwayDispatchingInstance>
"""


def saved(tmp_path, content):
    path = tmp_path / "snapshot"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def test_a_snapshot(tmp_path):
    case, warnings = told(saved(tmp_path, XML))
    assert [(s.id, s.tracks) for s in case.stations] == [("A", 2), ("B", 2), ("Ö", 1)]
    assert (case.double_track, case.now, case.min_dwell) == ((("B", "Ö"),), 29_100, 0)
    long = train(case, "long")
    assert long.delay == 420
    assert long.stops[0] == Stop("A", "08:00", "08:01", run=240, tracks=["2"], cost="none")
    assert case.costs[long.stops[2].cost] == (Piece(0, 0.5), Piece(180, 2))
    assert train(case, "moving").position == Position("Ö", departed="08:02")
    assert train(case, "standing").position == Position("A", arrived="08:05")
    assert warnings.splitlines() == [
        "train gone was dropped: it has left the network",
        "train unknown was dropped: the snapshot has no TrainInfo for it",
        "train short was dropped: it has fewer than two stops",
        "train stale was dropped: it has been at one position for over an hour, so its report "
        "is stale",
    ]


SAVED = {
    "mark": XML.encode("utf-8-sig"),
    "utf-16": XML.replace("utf-8", "utf-16").encode("utf-16"),
    "declared code page": XML.replace("utf-8", "windows-1252").encode("cp1252"),
    "blank first line": "\r\n" + XML,
    "namespace": XML.replace(
        "<RailwayDispatchingInstance", "<RailwayDispatchingInstance xmlns='a'"
    ),
    "decimal comma": XML.replace('"0.5"', '"0,5"'),
    "time zone": XML.replace(':00"', ':00+01:00"'),
}


@pytest.mark.parametrize("kind", SAVED)
def test_xml_as_people_save_it(tmp_path, kind):
    assert read(saved(tmp_path, SAVED[kind])) == read(saved(tmp_path, XML))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</Network>", "", "broken XML: mismatched tag: line"),
        ("RailwayDispatchingInstance", "html", 'it is XML with the root "html"'),
        ("?>", '?><!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]>', "possible XML bomb"),
        ('StationB="B"/>\n    <T', 'StationB="Q"/><T', 'track "ab": station "Q" is not in'),
        ('"0.5"', '"NaN"', 'train "long": stop 3 ("Ö"): Slope of a DelayPenalty must be a number'),
        ('TrackId="cb" T', 'TrackId="zz" T', 'train "moving": it is on track "zz"'),
        (f'Now="{T}', 'Now="15/12/2020 ', "Now must be like 2020-12-15T13:07:47"),
        ("<TrainInfo ", "<Other ", "it yields no trains: of its 7 train schedules"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    assert message in refusal(saved(tmp_path, XML.replace(old, new)))


@needs_data
@pytest.mark.parametrize("name", ["A1", "B2", "B9", "B10", "C5"])
def test_real_snapshots_give_the_recorded_optimum(name):
    optima = {row["case"]: float(row["optimum"]) for row in table("lengths/optima.csv")}
    plan = linectl.solve(read(DATA / f"sintef-xml/{name}.xml"), time_limit=120, threads=1)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optima[name]))


@needs_data
def test_penalties_with_no_train_or_station_hold_for_all():
    case = read(DATA / "sintef-xml/one-curve-for-all.xml")
    assert {stop.cost for each in case.trains for stop in each.stops} == set(case.costs) == {"c1"}
