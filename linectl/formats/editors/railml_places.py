"""The stations of a railML file, its operation control points, and the track between them."""

from collections import Counter
from itertools import groupby, pairwise

from linectl.formats.editors import drafts
from linectl.formats.editors.xml_tree import Element, by_id
from linectl.formats.inference.published import PublishedLink, PublishedStation


class Places:
    def __init__(self, root: Element) -> None:
        self._points = by_id(root.all("infrastructure/operationControlPoints/ocp"))
        own = [point for point in self._points.values() if self._whole(point) is point]
        wanted = {point: point.get("name", "code", "abbrevation", "id") for point in own}
        uses = Counter(wanted.values())
        self._ids = {
            point: name if uses[name] == 1 else f"{name} ({point.get('id')})"
            for point, name in wanted.items()
        }
        self._tracks = by_id(root.all("infrastructure/tracks/track"))
        self._km: dict[str, float] = {}
        self.links = self._links()
        self.stations = [self._station(point) for point in own]

    def _whole(self, point: Element) -> Element:
        """Return the station of which a point is a part, such as a yard."""
        seen = [point]
        while point.get("parentOcpRef") and len(seen) < 10:
            seen.append(point := point.look_up("parentOcpRef", self._points))
        return seen[0] if point.get("parentOcpRef") else point

    def station_of(self, element: Element) -> str:
        return self._ids[self._whole(element.look_up("ocpRef", self._points))]

    def _links(self) -> list[PublishedLink]:
        """Return the pairs of stations that follow each other on a track. Two tracks are double."""
        pairs: dict[frozenset[str], tuple[str, str]] = {}
        counts = Counter[frozenset[str]]()
        for track in self._tracks.values():
            marks = [(mark, mark) for mark in track.all("trackTopology/crossSections/crossSection")]
            for tag in "trackBegin", "trackEnd":
                for end in track.all(f"trackTopology/{tag}"):
                    marks += [(end, node) for node in end.all("macroscopicNode")]
            way = []
            for mark, node in sorted(marks, key=lambda each: each[0].number("pos") or 0):
                if node.get("ocpRef"):
                    way.append(station := self.station_of(node))
                    if (metres := mark.number("absPos")) is not None:
                        self._km.setdefault(station, metres / 1000)
            for ends in pairwise(station for station, _ in groupby(way)):
                pairs.setdefault(frozenset(ends), ends)
                counts[frozenset(ends)] += 1
        # One track may stand for a whole line, so it does not show that the line is single.
        return [PublishedLink(ends, counts[key] > 1 or None) for key, ends in pairs.items()]

    def _station(self, point: Element) -> PublishedStation:
        name = self._ids[point]
        tracks = [ref.look_up("ref", self._tracks) for ref in point.all("propEquipment/trackRef")]
        labels = [track.get("code", "name") for track in tracks] if tracks[1:] else []
        with point:
            station = drafts.station(name, labels, self._km.get(name))
        codes = [point.get(key) for key in ("code", "abbrevation", "id")]
        codes += [designator.get("entry") for designator in point.all("designator")]
        described = point.get("description") if name in codes else ""
        return station._replace(
            name=described if 0 < len(described) < 40 else None,
            aliases=[code for code in dict.fromkeys(codes) if code and code != name],
        )
