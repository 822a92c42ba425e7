"""What a theorem rests on, drawn in layers: the theorem at the top, the assumed facts below."""

from collections.abc import Collection, Mapping
from statistics import fmean

from markupsafe import Markup

Graph = Mapping[str, Collection[str]]
"""For each node, those that it rests on directly."""

_WIDTH, _ROW, _HEIGHT, _GAP, _LETTER = 930, 52, 20, 10, 6.6
_BOX = Markup(
    '<a{link}><rect x="{left:.0f}" y="{top}" width="{width:.0f}" height="20" rx="4"'
    ' fill="{fill}"/><text x="{x:.0f}" y="{line}" text-anchor="middle">{name}</text></a>'
)
_EDGE = Markup('<path d="M{0:.0f} {1} C{0:.0f} {2} {3:.0f} {4} {3:.0f} {5}" stroke="{6}"/>')


def support_graph(graph: Graph, top: str, facts: Collection[str], shown: Collection[str]) -> Markup:
    """A line that a longer path implies is left out. Facts, and what is `shown`, get a link."""
    below = {name: _reached(graph, name) for name in [top, *_reached(graph, top)]}
    # Statements may cite each other's parts, so a circle is no fault; its members share a row.
    lower = {a: {b for b in below[a] if a not in below[b]} for a in below}
    edges = [
        (a, b)
        for a in below
        for b in sorted(graph.get(a, ()))
        if a != b and not any(b in lower[c] for c in lower[a])
    ]
    depth: dict[str, int] = {}
    for name in sorted(below, key=lambda name: (-len(lower[name]), name)):
        depth[name] = max((depth[a] + 1 for a in depth if name in lower[a]), default=0)
    depth |= dict.fromkeys(depth.keys() & facts, max(depth.values()))
    places: dict[str, tuple[float, int]] = {}
    for level in sorted(set(depth.values())):
        names = [name for name in depth if depth[name] == level]
        wanted = {
            b: fmean([places[a][0] for a, c in edges if c == b and a in places] or [_WIDTH / 2])
            for b in names
        }
        for row in _rows(sorted(names, key=lambda name: (wanted[name], name))):
            y = max((own + _ROW for _, own in places.values()), default=2)
            places |= {name: (x, y) for name, x in _spread(row, wanted).items()}
    lines = [_edge(places[a], places[b], b in facts) for a, b in edges]
    boxes = [_box(name, *place, name in facts, name in shown) for name, place in places.items()]
    return Markup(
        '<svg viewBox="0 0 {} {}" font-size="12" role="img" aria-label="What {} rests on">'
        '<g fill="none">{}</g>{}</svg>'
    ).format(
        _WIDTH,
        max(y for _, y in places.values()) + _HEIGHT + 2,
        top,
        *map(Markup().join, (lines, boxes)),
    )


def _reached(graph: Graph, name: str) -> list[str]:
    found: dict[str, None] = {}
    pending = sorted(graph.get(name, ()))
    while pending:
        if (other := pending.pop()) not in found:
            found[other] = None
            pending += sorted(graph.get(other, ()))
    return list(found)


def _width(name: str) -> float:
    return 12 + _LETTER * len(name)


def _rows(names: list[str]) -> list[list[str]]:
    """As few as hold the names, each taking every nth, so that all span the page."""
    count = 1
    while count < len(names) and any(
        sum(_width(name) + _GAP for name in names[k::count]) > _WIDTH for k in range(count)
    ):
        count += 1
    return [names[k::count] for k in range(count)]


def _spread(row: list[str], wanted: Mapping[str, float]) -> dict[str, float]:
    """The centres, in order and apart, between where they are wanted and an even spacing."""
    centres, edge = {}, 0.0
    for k, name in enumerate(row):
        even = _WIDTH * (k + 0.5) / len(row)
        centres[name] = max((wanted[name] + even) / 2, edge + _width(name) / 2)
        edge = centres[name] + _width(name) / 2 + _GAP
    edge = _WIDTH
    for name in reversed(row):
        centres[name] = min(centres[name], edge - _width(name) / 2)
        edge = centres[name] - _width(name) / 2 - _GAP
    return centres


def _edge(upper: tuple[float, int], lower: tuple[float, int], to_a_fact: bool) -> Markup:
    start = upper[1] + _HEIGHT
    end, bend = (lower[1], -18) if lower[1] > upper[1] else (lower[1] + _HEIGHT, 18)
    colour = "#d8dbe0" if to_a_fact else "#8a9099"
    return _EDGE.format(upper[0], start, start + 18, lower[0], end + bend, end, colour)


def _box(name: str, x: float, y: int, is_fact: bool, is_shown: bool) -> Markup:
    target, fill = (f"f-{name}", "#e9eaec") if is_fact else (f"s-{name}", "#d9f0df")
    link = Markup(' href="#{}"').format(target) if is_fact or is_shown else ""
    width = _width(name)
    return _BOX.format(
        link=link, left=x - width / 2, top=y, width=width, fill=fill, x=x, line=y + 14, name=name
    )
