"""One HTML file that shows a plan offline. The data goes in as JSON, for the scripts in assets/."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from roadmatch.arrays import Floats, owners
from scp.io import palette
from scp.messages import alike, counted
from scp.model import Plan, Polylines
from scp.model.geometry import line_lengths, take_lines
from scp.plot import captions
from scp.plot.flows import Segments, band_scales
from scp.plot.frame import Frame, frame_around
from scp.plot.lanes import assign_lanes
from scp.plot.layout import BACKGROUND_PLACES, DEGREES, Layout
from scp.plot.links import lines_between, link_lanes, widest_link
from scp.plot.page_arrays import array, whole
from scp.plot.page_clock import clock_data
from scp.plot.rack import GROUND
from scp.plot.scene import Scene
from scp.plot.switches import Switches

PAGE_LOADS = 20_000
"""Up to this many loads, the page holds every leg. Above it, only the flow map."""
PAGE_PIECES = 4_000_000
"""The page also omits the legs if together they pass more roads than this."""
PAGE_PIXELS = 700
"""The usual width of the map, for which the bands of links are sized."""
LISTED_SKIPS = 200
_SCRIPTS = ("model", "view", "backdrop", "draw", "clock", "hover", "panel", "player", "main")


def page_html(scene: Scene, view: str, switches: Switches) -> str:
    """The whole page. Its security policy allows no request and no script but its own."""
    usual = captions.heading(scene.scenario, scene.plan)
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    data = json.dumps(page_data(scene, view, switches.turn), separators=(",", ":"), allow_nan=False)
    return Template(_asset("page.html")).substitute(
        title=html.escape(switches.heading(usual) or usual),
        hidden="" if switches.heading(usual) else " hidden",
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=_asset("page.css"),
        data=data.replace("<", "\\u003c"),
        script=script,
    )


def _asset(name: str) -> str:
    return files("scp.plot").joinpath("assets", name).read_text("utf-8")


def page_data(scene: Scene, view: str, turn: bool | float = False) -> dict[str, Any]:
    """All that the scripts need. Positions are relative to the middle of the first view."""
    plan, layout = scene.plan, scene.layout
    frame = frame_around(layout, scene.outline, turn)
    has_legs = 0 < plan.demands <= PAGE_LOADS and view != "flow"
    if has_legs and scene.as_flow and isinstance(scene.segments, Segments):
        passed = (scene.flows.loaded + scene.flows.empty).sum()
        has_legs = passed <= PAGE_PIECES or len(scene.segments.roads) > len(layout.street)
    starts, ends = scene.termini
    termini = {"start": starts, "end": ends, "depot": scene.depots}
    return {
        "summary": _summary(plan),
        "skipped": _skipped(plan),
        "smallPrint": captions.small_print(layout),
        "unit": plan.unit,
        "mapUnit": layout.unit,
        "angle": frame.angle,
        "size": (frame.size / frame.span).tolist(),
        "span": frame.span,
        "colours": {
            "loaded": palette.LOADED_FLOW if scene.as_flow else palette.LOADED,
            "empty": palette.EMPTY_FLOW if scene.as_flow else palette.EMPTY,
            "loadedLeg": palette.LOADED,
            "emptyLeg": palette.EMPTY,
            "road": palette.ROAD,
            "ground": GROUND,
            "faint": palette.FAINT,
            "muted": palette.MUTED,
            "ink": palette.INK,
        },
        "roads": _lines(layout.lines, frame),
        "places": None if scene.has_roads else _places(scene, frame),
        "axes": _axes(layout, frame),
        "floor": None if layout.floor is None else (layout.floor - frame.centre[1]) / frame.span,
        "termini": {name: _points(xy, frame) for name, xy in termini.items()},
        "routes": _routes(scene),
        "legs": _legs(scene, frame) if has_legs else None,
        "clock": clock_data(scene, has_legs) if scene.is_timed else None,
        "flows": _flows(scene, frame) if scene.as_flow and plan.demands else None,
    }


def _places(scene: Scene, frame: Frame) -> dict[str, Any]:
    network, nodes = scene.scenario.network, scene.layout.nodes
    shown = nodes[scene.layout.corners :]
    named = captions.named_places(scene.layout)
    return {
        "xy": _points(shown if len(shown) <= BACKGROUND_PLACES else shown[:0], frame),
        "named": _points(nodes[named], frame),
        "names": [captions.plain(name, 24) for name in network.node_ids.take(named)],
        "onlyVisits": scene.only_visits,
    }


def _axes(layout: Layout, frame: Frame) -> dict[str, Any] | None:
    """The network's x and y are `centre` + `unit` × a position on the page."""
    if layout.axes is None:
        return None
    return {
        "names": layout.axes,
        "centre": (layout.origin + frame.centre / layout.scale).tolist(),
        "unit": (frame.span / layout.scale).tolist(),
        "degrees": layout.axes == DEGREES,
    }


def _summary(plan: Plan) -> list[tuple[str, str]]:
    lengths = [("Length", plan.length), ("Loaded", plan.loaded), ("Empty", plan.empty)]
    on_longest = plan.objective == "longest"
    if len(plan.routes) > 1 or plan.handling or on_longest:
        lengths.append(("Longest shift" if plan.handling else "Longest route", plan.longest))
    lengths.append(("Its lower bound" if on_longest else "Lower bound", plan.lower_bound))
    names, values = zip(*lengths, strict=True)
    rows = zip(names, alike(values, plan.unit), strict=True)
    fewest = captions.fleet_size(plan)
    count = [("Vehicles", f"{plan.vehicles:,}; {fewest}")] if fewest else []
    return [*count, *rows, ("Quality", captions.quality(plan)), ("Method", plan.method)]


def _skipped(plan: Plan) -> dict[str, Any] | None:
    if not plan.skipped:
        return None
    listed = plan.skipped[:LISTED_SKIPS]
    rows = [f"{e.demand} ({counted(e.count, 'load')}): {e.reason}" for e in listed]
    if more := len(plan.skipped) - len(listed):
        rows.append(f"and {more:,} more, which the plan file lists")
    return {"title": captions.left_out(plan), "rows": rows}


def _routes(scene: Scene) -> list[dict[str, Any]]:
    colours = palette.distinct_colours(len(scene.plan.routes))
    rows = zip(scene.plan.routes, colours, scene.table, strict=True)
    return [
        {
            "vehicle": route.vehicle,
            "colour": colour,
            "loads": len(route.order),
            "length": length,
            "empty": empty,
        }
        for route, colour, (length, empty, _) in rows
    ]


def _legs(scene: Scene, frame: Frame) -> dict[str, Any]:
    legs = scene.legs
    served, demand = np.unique(legs.demand, return_inverse=True)
    ids = scene.scenario.demands.ids.take(served)
    return {
        "ofRoute": whole(scene.first),
        **(_road_pieces(scene) if scene.has_roads else _straight_pieces(scene, frame)),
        "lengths": array(scene.lengths, "<f8"),
        "loaded": whole(legs.loaded),
        "demand": whole(demand),
        "ids": [None, *ids[1:]] if served[0] < 0 else ids,
        "starts": _points(scene.at(legs.starts), frame),
        "ends": _points(scene.at(legs.ends), frame),
    }


def _road_pieces(scene: Scene) -> dict[str, Any]:
    """The legs' roads. Only a leg's first and last road can be partial: `enter`, `leave`."""
    paths, roadmap = scene.paths, scene.scenario.network.roadmap
    lengths = np.where(roadmap.lengths > 0, roadmap.lengths, 1.0)[paths.roads]
    return {
        "first": whole(paths.first),
        "pieces": whole(2 * paths.roads + (paths.ends < paths.starts)),
        "enter": array(np.append(paths.starts / lengths, 0)[paths.first[:-1]], "<f4"),
        "leave": array(np.append(paths.ends / lengths, 0)[paths.first[1:] - 1], "<f4"),
        "lanes": None if scene.as_flow else array(assign_lanes(scene.layout, paths), "|i1"),
        "roadLengths": array(roadmap.lengths, "<f8"),
    }


def _straight_pieces(scene: Scene, frame: Frame) -> dict[str, Any]:
    """The legs' own `lines`, which stand in for roads, and the names of the places they join."""
    legs, network = scene.legs, scene.scenario.network
    first, lines = lines_between(network, legs.starts.roads, legs.ends.roads)
    leg, drawn = owners(first), line_lengths(lines, None)
    shares = drawn / np.maximum(np.bincount(leg, drawn)[leg], 1e-300)
    places, ends = np.unique(np.r_[legs.starts.roads, legs.ends.roads], return_inverse=True)
    return {
        "lines": _lines(lines, frame),
        "first": whole(first),
        "pieces": whole(2 * np.arange(len(leg))),
        "enter": whole(np.zeros(len(legs.loaded))),
        "leave": whole(np.ones(len(legs.loaded))),
        "lanes": None if scene.as_flow else array(link_lanes(legs, scene.route)[leg], "|i1"),
        # A leg that costs nothing must still be drawn.
        "roadLengths": array(np.maximum(shares * scene.lengths[leg], 1e-300), "<f8"),
        "placeNames": network.node_ids.take(places),
        "places": whole(ends),
    }


def _flows(scene: Scene, frame: Frame) -> dict[str, Any]:
    lines, loaded, empty = scene.flows
    driven = np.flatnonzero(loaded + empty)
    scales = band_scales(scene.flows)
    data: dict[str, Any] = {
        "lines": _lines(take_lines(lines, driven), frame),
        "names": scene.segments.names(driven),
        "loaded": array(loaded[driven], "<f4"),
        "empty": array(empty[driven], "<f4"),
        "scales": scales,
        "remark": f"{captions.widening(round(scales[1] / scales[0]))} {scene.flow_remark}".strip(),
        "ofRoute": None,
    }
    if not scene.has_roads:
        pixel = frame.span / PAGE_PIXELS
        data["widest"] = widest_link(scene.flows, (frame.size / pixel).prod(), pixel)
    routes = range(len(scene.plan.routes))
    if scene.is_fleet and len(routes) * len(driven) <= 8 * PAGE_PIECES:
        bits = [np.packbits(scene.route_trips(route)[driven] > 0) for route in routes]
        data["ofRoute"] = whole(np.concatenate(bits))
    return data


def _lines(lines: Polylines, frame: Frame) -> dict[str, Any]:
    return {"first": whole(lines.first), "xy": _points(lines.xy, frame)}


def _points(xy: Floats, frame: Frame) -> dict[str, str]:
    return array(frame.from_centre(xy, frame.span), "<f4")
