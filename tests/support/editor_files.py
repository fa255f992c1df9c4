"""Small invented timetables, as each timetable editor would save them."""

import json

OUDIA = """\
FileType=OuDiaSecond.1.14
Rosen.
Rosenmei=架空線
Eki.
Ekimei=青山
EkiTrack2Cont.
EkiTrack2.
TrackName=1番線
TrackRyakusyou=1
.
EkiTrack2.
TrackName=2番線
TrackRyakusyou=2
.
.
.
Eki.
Ekimei=十\\川
.
Eki.
Ekimei=白浜
.
Ressyasyubetsu.
Syubetsumei=普通
.
Ressyasyubetsu.
Syubetsumei=特急
.
Dia.
DiaName=平日
Kudari.
Ressya.
Syubetsu=0
Ressyabangou=101M
EkiJikoku=1;805$0,1;812/81430$0,1;820/$1
Operation2A=5/$0
.
Ressya.
Syubetsu=1
Ressyabangou=1M
Ressyamei=はやて
Gousuu=1
EkiJikoku=1;2355,2;000,1;005/
.
.
Nobori.
Ressya.
Syubetsu=0
Ressyabangou=102M
EkiJikoku=1;830$1,1;836,1;845/
Operation0B=5/$
.
Ressya.
Syubetsu=1
Ressyabangou=2M
EkiJikoku=1;030,2,1;040/
Bikou=金曜運転
.
.
.
Dia.
DiaName=土休日
Kudari.
Ressya.
Syubetsu=0
Ressyabangou=101M
EkiJikoku=,1;912,1;920/
.
.
.
KitenJikoku=400
EnableOperation=2
.
"""


def etrc_train(numbers, *rows, **more):
    keys = ("zhanming", "ddsj", "cfsj")
    timetable = [dict(zip(keys, row.split(), strict=True)) for row in rows]
    return {"checi": numbers, "type": "快速", "timetable": timetable, **more}


def etrc_document():
    def node(one, other, **more):
        return {"fazhan": one, "daozhan": other, **more}

    stations = [("青山", 0, 3), ("旧站", 3, 0), ("河口", 7.5, 3), ("白沙", 12, 3), ("终点", 20, 3)]
    nodes = [
        node("青山", "河口", interval=400, start=120, stop=60),
        node("河口", "白沙", interval=300, start=120, stop=60),
        node("白沙", "终点", interval=300, start=240, stop=60),
    ]
    line = {
        "name": "虚构线",
        "stations": [{"zhanming": s, "licheng": km, "direction": d} for s, km, d in stations],
        "rulers": [{"name": "快速", "different": False, "nodes": nodes}],
        "forbid": {"different": False, "nodes": [node("青山", "河口", begin="02:00", end="04:00")]},
    }
    line["stations"][2] |= {"tracks": ["I", "2", "3"], "prevSingle": True}
    down = "青山::客场 23:50:00 23:50:00", "河口 23:58:00 00:03:00", "白沙 00:09:00 00:09:00"
    up = "终点 07:50:00 07:50:00", "河口 08:00:00 08:00:00", "青山 08:08:00 08:08:00"
    trains = [
        etrc_train(["K2/1", "K1", "K2"], *down, "终点 00:15 00:15", "远方 01:00 01:00", zdz="远方"),
        etrc_train(["K4", "", "K4"], *up),
        etrc_train(["K5", "K5", ""], "青山 08:30:00 08:30:00", "河口 08:40:00 08:40:00"),
    ]
    order = [{"checi": number, "link": True} for number in ("K4", "K5")]
    return {"line": line, "trains": trains, "circuits": [{"order": order}]}


ETRC = json.dumps(etrc_document(), ensure_ascii=False, indent=1)

JTRAINGRAPH = """\
<?xml version="1.0" encoding="UTF-8"?>
<jTrainGraph_timetable version="012" name="Erfundene Bahn" odBT="03:00">
  <stations>
    <sta name="Alba" kml="0.0" kmr="0.0" tr="2"><track name="1"/><track name="2a"/></sta>
    <sta name="Mühlbach" kml="7.5" kmr="7.5" tr="1"/>
    <sta name="Carpanè" kml="12.0" kmr="12.0" tr="1"/>
  </stations>
  <trains>
    <ti name="101" d="1111100" id="0">
      <t a="" d="08:05"/><t a="08:12" d="08:14:30"/><t a="08:20" d=""/>
    </ti>
    <ti name="101" d="0000011" id="1">
      <t a="" d="09:05"/><t a="" d=""/><t a="09:20" d=""/>
    </ti>
    <ta name="102" d="1111111" id="2">
      <t a="08:45" d=""/><t a="" d="08:36"/><t a="" d="08:30"/>
    </ta>
    <ta name="104" d="1111111" id="3">
      <t a="" d=""/><t a="00:36" d=""/><t a="" d="00:30"/>
    </ta>
  </trains>
  <transitions><tra first="0" next="2" staId="LAST" df="1111000"/></transitions>
</jTrainGraph_timetable>
"""

RAILML = """\
<?xml version="1.0" encoding="UTF-8"?>
<railml xmlns="http://www.railml.org/schemas/2013" version="2.2">
 <infrastructure id="i">
  <tracks>
   <track id="t"><trackTopology>
    <trackBegin id="b" pos="0" absPos="0"><macroscopicNode ocpRef="a"/></trackBegin>
    <trackEnd id="e" pos="12000" absPos="12000"><macroscopicNode ocpRef="c"/></trackEnd>
    <crossSections><crossSection id="x" ocpRef="m" pos="7500" absPos="7500"/></crossSections>
   </trackTopology></track>
   <track id="m1" name="1"/><track id="m2" name="2"/>
  </tracks>
  <operationControlPoints>
   <ocp id="a" name="Alba" code="AL"/>
   <ocp id="m" name="Mühlbach">
    <propEquipment><trackRef ref="m1"/><trackRef ref="m2"/></propEquipment>
   </ocp>
   <ocp id="c" name="Carpanè"/>
   <ocp id="y" name="Carpanè yard" parentOcpRef="c"/>
  </operationControlPoints>
 </infrastructure>
 <timetable id="tt">
  <timetablePeriods>
   <timetablePeriod id="year" startDate="2025-01-01" endDate="2025-12-31">
    <holidays><holiday holidayDate="2025-05-01"/></holidays>
   </timetablePeriod>
  </timetablePeriods>
  <operatingPeriods>
   <operatingPeriod id="work" timetablePeriodRef="year">
    <operatingDay operatingCode="1111100">
     <operatingDayDeviance operatingCode="0000000" holidayOffset="0"/>
    </operatingDay>
    <specialService type="include" singleDate="2025-01-04"/>
   </operatingPeriod>
   <operatingPeriod id="few" timetablePeriodRef="year" bitMask="0100"/>
  </operatingPeriods>
  <categories><category id="r" code="RB"/></categories>
  <trainParts>
   <trainPart id="p1" categoryRef="r">
    <formationTT length="80"/><operatingPeriodRef ref="work"/>
    <ocpsTT>
     <ocpTT ocpRef="a"><times scope="scheduled" departure="08:05:00"/></ocpTT>
     <ocpTT ocpRef="m"><times scope="scheduled" arrival="08:12:00"/></ocpTT>
    </ocpsTT>
   </trainPart>
   <trainPart id="p1b" trainNumber="901">
    <formationTT length="40"/><operatingPeriodRef ref="work"/>
    <ocpsTT>
     <ocpTT ocpRef="a"><times scope="scheduled" departure="08:05:00"/></ocpTT>
     <ocpTT ocpRef="m"><times scope="scheduled" arrival="08:12:00"/></ocpTT>
    </ocpsTT>
   </trainPart>
   <trainPart id="p2" categoryRef="r">
    <operatingPeriodRef ref="work"/>
    <ocpsTT>
     <ocpTT ocpRef="m"><times scope="scheduled" departure="08:14:30.0"/></ocpTT>
     <ocpTT ocpRef="y">
      <times scope="actual" arrival="08:29:00"/><times scope="scheduled" arrival="08:20:00"/>
     </ocpTT>
    </ocpsTT>
   </trainPart>
   <trainPart id="p3">
    <ocpsTT>
     <ocpTT ocpRef="c"><times scope="published" departure="08:30:00"/></ocpTT>
     <ocpTT ocpRef="m" ocpType="stop">
      <times scope="published" arrival="08:36:00" departure="08:38:00"/>
      <stopDescription><stopTimes minimalTime="PT1M15S"/></stopDescription>
     </ocpTT>
     <ocpTT ocpRef="a"><times scope="published" arrival="08:45:00"/></ocpTT>
    </ocpsTT>
   </trainPart>
   <trainPart id="p4" trainNumber="77">
    <operatingPeriodRef ref="few"/>
    <ocpsTT>
     <ocpTT ocpRef="a"><times scope="scheduled" departure="23:55:00"/></ocpTT>
     <ocpTT ocpRef="m" ocpType="pass">
      <times scope="scheduled" departure="00:01:00" departureDay="1"/>
     </ocpTT>
     <ocpTT ocpRef="c"><times scope="scheduled" arrival="00:05:00" arrivalDay="1"/></ocpTT>
    </ocpsTT>
   </trainPart>
  </trainParts>
  <trains>
   <train id="t1" type="operational" trainNumber="101">
    <trainPartSequence sequence="2"><trainPartRef ref="p2"/></trainPartSequence>
    <trainPartSequence sequence="1">
     <trainPartRef ref="p1" position="1"/><trainPartRef ref="p1b" position="2"/>
    </trainPartSequence>
   </train>
   <train id="t2" type="operational" trainNumber="102">
    <trainPartSequence sequence="1"><trainPartRef ref="p3"/></trainPartSequence>
   </train>
   <train id="t3" type="commercial" name="Sold as one">
    <trainPartSequence sequence="1"><trainPartRef ref="p1b"/></trainPartSequence>
   </train>
  </trains>
  <rosterings><rostering id="ro">
   <blockParts>
    <blockPart id="k1" trainPartRef="p2"/><blockPart id="k2" trainPartRef="p3"/>
   </blockParts>
   <blocks>
    <block id="b1"><blockPartSequence><blockPartRef ref="k1"/></blockPartSequence></block>
    <block id="b2"><blockPartSequence><blockPartRef ref="k2"/></blockPartSequence></block>
   </blocks>
   <circulations><circulation blockRef="b1" nextBlockRef="b2"/></circulations>
  </rostering></rosterings>
 </timetable>
</railml>
"""

FILES = {"a.oud2": OUDIA, "a.pyetgr": ETRC, "a.fpl": JTRAINGRAPH, "a.railml": RAILML}


def saved(tmp_path, content, name="timetable.dat"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name
