"""What is drawn on Matplotlib axes, against positions and counts that are worked out by hand."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import scp
import scp.generate
from scp.plot import plot_lengths, plot_method, plot_network, plot_plan
from scp.plot.layout import layout_of
from scp.plot.scene import Scene


@pytest.fixture
def ax():
    return Figure(figsize=(9, 7), dpi=72).add_subplot()


def layer(ax, name):
    (found,) = (collection for collection in ax.collections if collection.get_gid() == name)
    return found


def in_data(ax, transform, xy):
    return (transform - ax.transData).transform(xy)


def lines(ax, name):
    drawn = layer(ax, name)
    return [in_data(ax, drawn.get_transform(), path.vertices) for path in drawn.get_paths()]


def marks(ax, name):
    drawn = layer(ax, name)
    return in_data(ax, drawn.get_offset_transform(), drawn.get_offsets())


def words(ax):
    return "\n".join(text.get_text() for text in ax.findobj(Text))


def rows(points):
    return sorted(np.round(points, 6).tolist())


def test_legs_follow_their_roads_between_their_stops(planned, street, ax):
    assert plot_plan(*planned(street), ax=ax) is ax
    loaded, empty = lines(ax, "loaded"), lines(ax, "empty")
    assert rows([line[[0, -1]].ravel() for line in loaded]) == [
        [100, 0, 400, 0],
        [500, 100, 500, 400],
    ]
    assert rows([line[[0, -1]].ravel() for line in empty]) == [
        [400, 0, 500, 100],
        [500, 400, 100, 0],
    ]
    road = shapely.LineString([[0, 0], [500, 0], [500, 500]]).buffer(25)
    assert all(road.contains(shapely.LineString(line)) for line in loaded + empty)
    assert rows(marks(ax, "deliveries")) == [[400, 0], [500, 400]]
    assert rows(marks(ax, "start"))[0] in ([100, 0], [500, 100])


def test_empty_legs_are_dashed_and_arrows_point_the_way(planned, street, ax):
    plot_plan(*planned(street), ax=ax)
    assert layer(ax, "loaded").get_linestyle()[0][1] is None
    assert layer(ax, "empty").get_linestyle()[0][1]
    headings = [head[0] - head[2] for head in lines(ax, "loaded-arrows")]
    assert {tuple(np.rint(way / np.hypot(*way))) for way in headings} == {(1, 0), (0, 1)}


def test_legs_that_share_a_road_lie_apart(planned, street, ax):
    street["demands"] = [{**street["demands"][0], "count": 3}]
    plot_plan(*planned(street), ax=ax)
    across = shapely.LineString([[250, -200], [250, 200]])
    legs = lines(ax, "loaded") + lines(ax, "empty")
    crossings = [shapely.LineString(leg).intersection(across).coords[0] for leg in legs]
    heights = np.sort(ax.transData.transform(crossings)[:, 1])
    assert len(heights) == 6
    assert np.diff(heights).min() > 1.5 * layer(ax, "loaded").get_linewidth()[0]


def test_title_legend_and_order(planned, street, ax):
    scenario, plan = planned(street)
    plot_plan(scenario, plan, ax=ax)
    assert ax.get_title("left") == "bend: 2 loads"
    assert "Length 1,600 m, of which 1,000 m empty · optimal (proven)" in words(ax)
    assert " → ".join(plan.routes[0].demands) in words(ax)
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend == ["loaded", "empty", "pickup", "delivery", "driving order", "start"]


def test_aspect_and_scale_bar_are_true_on_the_ground(helsinki, ax):
    plot_plan(*helsinki, ax=ax)
    stretch = 1 / math.cos(math.radians(np.mean(ax.get_ylim())))
    assert ax.get_aspect() == pytest.approx(stretch, rel=0.005)
    (bar,) = (artist for artist in ax.artists if artist.get_gid() == "scale")
    metres = bar.size_bar.get_children()[0].get_width() * 111_320 / stretch
    assert bar.txt_label.get_text() == f"{round(metres, -1):g} m"


def test_a_large_plan_becomes_a_flow_map_of_all_its_driving(large, ax):
    scenario, plan = large
    plot_plan(scenario, plan, ax=ax)
    assert "loaded trips" in words(ax)
    assert "pickups" not in [collection.get_gid() for collection in ax.collections]
    flows, lengths = Scene(scenario, plan).flows, scenario.network.roadmap.lengths
    assert flows.loaded @ lengths == pytest.approx(plan.loaded)
    assert flows.empty @ lengths == pytest.approx(plan.empty)


def test_band_width_is_in_proportion_to_trips(planned, street, ax):
    street["demands"][0]["count"] = 300
    street["demands"][1]["count"] = 100
    plot_plan(*planned(street), ax=ax)

    def width(name, point):
        bands = zip(lines(ax, name), layer(ax, name).get_linewidths(), strict=True)
        return min(bands, key=lambda band: np.hypot(*(band[0] - point).T).min())[1]

    sand, bricks = (250, 0), (500, 250)
    assert width("empty", sand) == pytest.approx(3 * width("empty", bricks), rel=0.05)
    assert width("loaded", sand) == pytest.approx(2 * width("empty", sand), rel=0.05)


def bare(planned, *roads):
    keys = "from", "to", "length"
    listed = [{"id": i, **dict(zip(keys, road, strict=True))} for i, road in enumerate(roads)]
    return planned({"network": {"roads": listed}, "demands": []})[0]


@pytest.mark.parametrize(
    "roads",
    [
        [("a", "b", 1), ("a", "b", 1), ("b", "a", 20), ("a", "a", 3), ("a", "a", 3)],
        [("a", "b", 5), ("b", "c", 20), ("c", "a", 1)],
        [("a", "b", 0), ("b", "c", 0), ("c", "a", 0), ("x", "y", 1e9)],
    ],
    ids=["loops and parallels", "flat triangle", "zero lengths and an island"],
)
def test_roads_without_coordinates_are_drawn_apart(planned, roads, ax):
    scenario = bare(planned, *roads)
    first, xy = layout_of(scenario.network).lines
    shapes = [shapely.LineString(line) for line in np.split(xy, first[1:-1])]
    for one, other in itertools.permutations(shapes, 2):
        assert one.interpolate(0.5, normalized=True).distance(other) > 0.1
    plot_network(scenario, ax=ax)
    assert "Diagram, not to scale" in words(ax)


def test_a_grid_without_coordinates_is_laid_out_square():
    network = replace(scp.generate.network("grid:7x7"), coordinates=None, shapes=None)
    nodes, roadmap = layout_of(network).nodes, network.roadmap
    steps = np.sort(np.abs(nodes[roadmap.tails] - nodes[roadmap.heads]), axis=1)
    assert (steps[:, 0] < 0.2 * steps[:, 1]).all()


def test_nodes_that_lack_coordinates_are_placed_and_counted(planned, street, ax):
    street["network"]["roads"].append({"id": "spur", "from": "b", "to": "c", "length": 300})
    plot_plan(*planned(street), ax=ax)
    assert "1 node without coordinates placed by estimate" in words(ax)
    assert np.isfinite(ax.axis()).all()


def test_method_view_colours_each_cycle(planned, street):
    axes = Figure(figsize=(15, 6)).subplots(1, 3)
    plot_method(*planned(street), axes=axes)
    assert "600 m empty, the least possible" in words(axes[0])  # Each load returns by itself.
    assert "2 cycles" in words(axes[1])
    assert len({to_hex(colour) for colour in layer(axes[1], "loaded").get_colors()}) == 2
    assert "1,000 m empty" in words(axes[2])


def test_method_view_of_a_large_plan_shows_every_pickup(large):
    axes = Figure(figsize=(15, 6)).subplots(1, 3)
    plot_method(*large, axes=axes)
    dots = [c for c in axes[1].collections if c.get_gid() == "pickups"]
    assert sum(len(collection.get_offsets()) for collection in dots) == 10_000
    with pytest.raises(scp.InputError, match="needs 3 axes, not 2"):
        plot_method(*large, axes=axes[:2])


def test_each_vehicle_has_one_colour_in_map_and_table(fleet_of):
    scenario, plan = fleet_of(3, 12)
    chart, table = Figure(figsize=(9, 12)).subplots(2)
    plot_plan(scenario, plan, ax=chart)
    plot_lengths(scenario, plan, ax=table)
    swatches = [to_hex(colour) for colour in table.collections[0].get_facecolors()]
    assert len(set(swatches)) == 3
    expected = np.repeat(swatches, [len(route.order) for route in plan.routes]).tolist()
    assert [to_hex(colour) for colour in layer(chart, "loaded").get_colors()] == expected
    assert len(marks(chart, "depot")) == 1


@pytest.mark.parametrize("vehicles", [3, 30])
def test_table_gives_every_vehicle_its_length(fleet_of, vehicles, ax):
    scenario, plan = fleet_of(vehicles, 4 * vehicles)
    cells = [text.get_text() for text in plot_lengths(scenario, plan, ax=ax).texts]
    for route in plan.routes:
        length = cells[cells.index(route.vehicle) + (2 if vehicles == 3 else 1)]
        assert float(length.replace("idle", "0")) == pytest.approx(route.length, abs=0.006)


def test_idle_vehicles_and_skipped_loads_are_named(mixed_fleet, ax):
    plot_plan(*mixed_fleet, ax=ax)
    assert "5 vehicles (1 idle)" in ax.get_title("left")
    assert "1 load skipped and not shown: 5" in words(ax)


def test_without_axes_a_pyplot_figure_is_made(planned, street):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    figure = plot_plan(*planned(street)).figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)
