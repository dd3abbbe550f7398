from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from roadmatch import Points, Roadmap
from roadmatch.arrays import group_starts
from scp.errors import InputError
from scp.model import Ids, Network, Polylines, geometry


def network_of(lines, lengths, crs=None):
    """Separate roads along these lines. One with two points is left to its nodes."""
    count = len(lines)
    roadmap = Roadmap(np.arange(count) * 2, np.arange(count) * 2 + 1, lengths)
    ends = np.array([line[end] for line in lines for end in (0, -1)], float)
    bent = [np.reshape(line if len(line) > 2 else [], (-1, 2)) for line in lines]
    shapes = Polylines(group_starts([len(line) for line in bent]), np.concatenate(bent) + 0.0)
    return Network(roadmap, Ids.numbered(2 * count), Ids.numbered(count), ends, shapes, crs)


@pytest.mark.parametrize("seed", range(20))
def test_points_and_pieces_lie_where_shapely_puts_them(seed):
    rng = np.random.default_rng(seed)
    lines = [rng.random((rng.integers(2, 6), 2)) for _ in range(5)]
    lengths = rng.uniform(1, 100, 5)
    network = network_of(lines, lengths)
    roads = rng.integers(5, size=30)
    a, b = np.clip(rng.uniform(-0.4, 1.4, (2, 30)), 0, 1)
    starts, ends = a * lengths[roads], b * lengths[roads]
    xy = geometry.positions(network, Points(roads, starts))
    pieces = SimpleNamespace(first=np.arange(31), roads=roads, starts=starts, ends=ends)
    traced = geometry.trace(network, pieces)
    for i, road in enumerate(roads):
        line = shapely.LineString(lines[road])
        assert xy[i] == pytest.approx(line.interpolate(a[i], normalized=True).coords[0])
        if a[i] != b[i]:
            expected = np.array(substring(line, a[i], b[i], normalized=True).coords)
            assert traced.xy[traced.first[i] : traced.first[i + 1]] == pytest.approx(expected)


def test_a_leg_joins_its_pieces_and_may_be_empty():
    network = network_of([[(0, 0), (2, 0)], [(2, 2), (3, 1), (2, 0)]], [2, 8])
    pieces = SimpleNamespace(
        first=np.array([0, 0, 2, 2]),
        roads=np.array([0, 1]),
        starts=np.array([1.0, 8]),
        ends=np.array([2.0, 2]),
    )
    first, xy = geometry.trace(network, pieces)
    assert first.tolist() == [0, 0, 4, 4]
    assert xy.tolist() == [[1, 0], [2, 0], [3, 1], [2.5, 1.5]]


def test_an_offset_follows_ground_distance_and_not_degrees():
    # At 60° north, two degrees east are as long as one degree north.
    network = network_of([[(0, 60), (0.02, 60), (0.02, 60.01)]], [10], "EPSG:4326")
    assert geometry.positions(network, Points([0], [5]))[0] == pytest.approx([0.02, 60], abs=1e-4)


def test_a_road_across_the_180th_meridian_goes_the_short_way():
    network = network_of([[(179.9, 0), (-179.9, 0)]], [4], "EPSG:4326")
    xy = geometry.positions(network, Points([0, 0], [1, 3]))
    assert xy[:, 0] == pytest.approx([179.95, -179.95])


def test_roads_without_coordinates_have_no_position():
    network = network_of([[(0, 0), (np.nan, np.nan)], [(0, 0), (1, 0)]], [1, 1])
    assert geometry.road_lines(network).first.tolist() == [0, 0, 2]
    assert np.isnan(geometry.positions(network, Points([0, 1], [0, 1]))[:, 0]).tolist() == [1, 0]
    bare = Network(network.roadmap, network.node_ids, network.road_ids)
    assert np.isnan(geometry.positions(bare, Points([1], [1]))).all()


def test_projected_lines_are_measured_on_the_ground():
    # Web Mercator doubles distances at 60° north.
    network = network_of([[(0, 8399737.89), (2000, 8399737.89)]], [1], "EPSG:3857")
    lines = geometry.road_lines(network)
    assert geometry.line_lengths(lines, network.crs) == pytest.approx([1000], rel=0.005)
    assert geometry.to_lonlat(network, lines.xy[:1])[0] == pytest.approx([0, 60])
    assert not geometry.is_lonlat(network)


def test_an_unknown_coordinate_system_is_refused():
    with pytest.raises(InputError, match="not a known coordinate system"):
        geometry.parse_crs("EPSG:0")
