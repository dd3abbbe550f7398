"""Figures for print: their text is measured, and their style and switches are read back."""

import shutil
from dataclasses import replace

import matplotlib
import matplotlib.style
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread

import scp
import scp.generate
import scp.plot.figure
from scp.plot import plot_lengths, plot_method, plot_network, plot_plan, save
from scp.plot.lettering import Font
from tests.plot.conftest import ROOT
from tests.plot.legibility import drawn_texts, faults
from tests.plot.test_maps import layer, lines, words
from tests.without_roads import in_order, on_metric


def solved(scenario):
    return scenario, scp.plan(scenario, "largearcs")


@pytest.fixture(scope="module")
def cases(helsinki, fleet_of):
    named = {n: scp.load(ROOT / "scenarios" / f"{n}.json") for n in ("crane-aisle", "forklifts")}
    scenario = helsinki[0]
    wordy = replace(
        scenario,
        name="W" * 40 + " and more" * 9,
        network=replace(scenario.network, credit="© Many people and places " * 5),
        vehicles=tuple(scp.Vehicle(f"{i} {'wide WWW ' * 4}") for i in range(3)),
    )
    return {
        **{name: solved(each) for name, each in named.items()},
        "helsinki": helsinki,
        "wordy": solved(wordy),
        "square": solved(scp.generate.scenario("square:1", 40)),
        "line": solved(scp.generate.scenario("line:1", 5)),
        "twelve": fleet_of(12, 200),
        "thirty": fleet_of(30, 60),
        "far": in_order(on_metric("euclidean", [(6e6, 3e5, 6e6 + 50, 3e5 + 70)])),
    }


@pytest.fixture
def saved(monkeypatch, tmp_path):
    """Gives the figure that `save` would write."""
    figures = []
    monkeypatch.setattr(scp.plot.figure, "figure_bytes", lambda f, *_: figures.append(f) or b"")

    def saved(case, **options):
        save(*case, tmp_path / "tour.png", **options)
        figures[-1].set_dpi(150)
        return figures[-1]

    return saved


def column():
    return Figure(figsize=(3.5, 3.5), dpi=150).add_subplot()


def numbers(ax):
    return sorted(int(text.get_text()) for text in ax.texts if text.get_text().isdigit())


def test_the_measure_finds_each_kind_of_fault():
    figure = Figure(figsize=(2, 2))
    for x, y, text, size in [(0.9, 0.1, "wide", 9), (0, 0.3, "tiny", 4), *[(0, 0.6, "a", 9)] * 2]:
        figure.text(x, y, text, size=size)
    assert faults(figure) == ["cut off: wide", "4.00 pt: tiny", "overprinted: a and a"]


@pytest.mark.parametrize(
    ("name", "size", "view"),
    [
        *[(name, 3.5, "auto") for name in ("helsinki", "crane-aisle", "twelve", "thirty", "far")],
        ("wordy", 2.5, "auto"),
        ("forklifts", (3.5, 2.5), "auto"),
        ("line", 3.5, "method"),
        ("square", (7, 3), "method"),
    ],
)
def test_a_saved_picture_has_its_size_and_can_be_read(cases, saved, name, size, view):
    figure = saved(cases[name], size=size, view=view)
    assert figure.get_size_inches()[: np.size(size)] == pytest.approx(np.ravel(size))
    assert faults(figure) == []


@pytest.mark.parametrize("name", ["helsinki", "square"])
def test_a_tour_on_axes_of_column_width_can_be_read(cases, name):
    ax = plot_plan(*cases[name], ax=column())
    assert faults(ax.figure) == []
    assert ax.get_legend() is not None
    assert ax.bbox.height > 0.5 * ax.figure.bbox.height


def test_a_table_of_column_width_can_be_read(cases):
    assert faults(plot_lengths(*cases["wordy"], ax=column(), title=True).figure) == []


@pytest.mark.parametrize(("side", "layout"), [(3.5, None), (7, "tight"), (7, "constrained")])
def test_tours_in_a_grid_keep_to_their_cells(cases, side, layout):
    figure = Figure(figsize=(side, side), dpi=150, layout=layout)
    axes = figure.subplots(2, 2).ravel()
    places = [ax.get_position(original=True).bounds for ax in axes]
    settings = dict(dict.items(matplotlib.rcParams))
    for ax, name in zip(axes, ("forklifts", "line", "crane-aisle", "square"), strict=True):
        plot_plan(*cases[name], ax=ax)
    assert [ax.get_position(original=True).bounds for ax in axes] == places
    assert (figure.axes, figure.texts) == (list(axes), [])
    assert dict(dict.items(matplotlib.rcParams)) == settings
    assert faults(figure) == []


def test_cleared_axes_have_their_whole_room_again(cases):
    ax = plot_plan(*cases["line"], ax=column())
    ax.clear()
    ax.set_aspect("auto")
    ax.figure.draw_without_rendering()
    assert ax.get_position().bounds == pytest.approx(column().get_position().bounds)


def test_what_has_no_room_is_said(cases, saved, notes):
    saved(cases["twelve"], size=(2, 1.5))
    assert "no room for the table of vehicles" in notes.text
    assert "no room for the line under its title" in notes.text
    saved(cases["square"], size=(1, 1), labels=True)
    assert "of the order labels; make it larger" in notes.text


def test_order_labels_thin_out_with_the_room_unless_they_are_forced(cases, saved):
    case = cases["square"]
    assert numbers(saved(case).axes[0]) == list(range(1, 41))
    ax = plot_plan(*case, ax=column())
    assert numbers(ax) == [1, *range(5, 41, 5)]
    assert "order of every 5th load" in words(ax)
    assert numbers(plot_plan(*case, ax=column(), labels=False)) == []
    ax = plot_plan(*case, ax=column(), labels=True)
    assert numbers(ax) == list(range(1, 41))
    assert faults(ax.figure) == []


def test_a_number_hides_no_other_stop():
    scenario, plan = solved(scp.generate.scenario("square:1", 12))
    with matplotlib.rc_context({"font.size": 9}):
        ax = plot_plan(scenario, plan, ax=column(), labels=True)
    ax.figure.draw_without_rendering()
    legs = np.array([line[[0, -1]] for line in lines(ax, "loaded")])
    stops = ax.transData.transform(legs.reshape(-1, 2))
    badges = [text for text in ax.texts if text.get_text().isdigit()]
    assert len(badges) >= 12
    for badge in badges:
        middle = badge.get_transform().transform(badge.get_position())
        apart = np.linalg.norm(stops - middle, axis=1) * 72 / ax.figure.dpi
        assert not ((apart > 1) & (apart < 0.9 * badge.get_size())).any(), badge


@pytest.mark.parametrize(
    ("name", "entry"), [("crane-aisle", "order of every 5th load"), ("forklifts", "driving order")]
)
def test_the_legend_explains_numbers_on_either_kind_of_stop(cases, saved, name, entry):
    legend = saved(cases[name], size=3.5).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()][2:5] == ["pickup", "delivery", entry]


@pytest.mark.parametrize("layout", ["constrained", "tight"])
def test_a_tour_beside_a_chart_takes_the_room_of_its_ticks(layout):
    def panels():
        left, right = Figure(figsize=(7, 3), dpi=150, layout=layout).subplots(1, 2)
        left.plot([1, 2], [1, 3])
        left.set(xlabel="spread", ylabel="length")
        return left, right

    alone, blank = panels()
    blank.set_axis_off()
    alone.figure.draw_without_rendering()
    left, right = panels()
    plot_plan(*solved(scp.generate.scenario("square:1", 10)), ax=right, title=False)
    assert faults(left.figure) == []
    assert right.bbox.width > 1.85 * 150
    assert left.bbox.bounds == pytest.approx(alone.bbox.bounds, rel=0.01)
    assert set(numbers(right)) == set(range(1, 11))


def test_lanes_stay_on_a_small_map(cases):
    ax = plot_plan(*cases["forklifts"], ax=column())
    pixels = ax.transData.transform(np.concatenate(lines(ax, "loaded") + lines(ax, "empty")))
    assert ax.bbox.count_contains(pixels) == len(pixels)


def test_the_switches_leave_only_the_scale_and_the_credit(helsinki, cases, saved):
    texts = drawn_texts(saved(helsinki, size=3.5, title=False, legend=False, labels=False))
    assert {text.get_text() for text in texts} == {"200 m", "© OpenStreetMap contributors, ODbL"}
    assert len(saved(cases["forklifts"], legend=False).axes) == 1
    ax = plot_plan(*cases["line"], ax=column(), title="(a) $5 a load")
    assert ax.get_title("left") == "(a) $5 a load"
    axes = Figure(figsize=(9, 3)).subplots(1, 3)
    plot_method(*cases["line"], axes=axes, title=False, legend=False, labels=True)
    assert [(ax.get_title("left"), ax.get_legend()) for ax in axes] == [("", None)] * 3
    assert 5 in numbers(axes[2])


def test_north_is_up_unless_the_map_is_turned(helsinki, saved):
    def pixels(**options):
        ax = saved(helsinki, size=3.5, **options).axes[0]
        arrows = [text for text in ax.texts if text.get_gid() == "north"]
        starts = [line[0] for line in lines(ax, "loaded")]
        return ax.transData.transform(starts) @ [1, 1j], arrows, np.array(starts)

    upright, arrows, degrees = pixels()
    assert not arrows
    assert (degrees > (24.9, 60.1)).all()
    assert np.corrcoef(upright.imag, degrees[:, 1])[0, 1] == pytest.approx(1)
    for turn, angle in ((True, -90), (30, 30)):
        turned, arrows, _ = pixels(turn=turn)
        assert np.angle(np.diff(turned) / np.diff(upright), deg=True) == pytest.approx(angle)
        assert len(arrows) == 1


def test_a_paper_style_sets_the_type_and_the_lines(cases, saved):
    usual = layer(saved(cases["line"], size=3.5).axes[0], "loaded").get_linewidth()[0]
    paper = {"font.family": "serif", "font.size": 8, "legend.fontsize": 7, "lines.linewidth": 0.75}
    with matplotlib.rc_context({**paper, "text.color": "#400000"}):
        figure = saved(cases["line"], size=3.5)
        texts = {text.get_text().split(" ")[0]: text for text in drawn_texts(figure)}
        assert {text.get_fontname() for text in texts.values()} == {"DejaVu Serif"}
    assert (texts["Length"].get_size(), texts["loaded"].get_size()) == (8, 7)
    assert to_hex(texts["Length"].get_color()) == "#400000"
    assert layer(figure.axes[0], "loaded").get_linewidth()[0] == pytest.approx(usual / 2, rel=0.1)


def test_dark_and_grey_styles_set_the_colours(cases, tmp_path):
    def pixels(style):
        save(*cases["forklifts"], tmp_path / "a.png", size=(3.5, 4), dpi=100, style=style)
        return imread(tmp_path / "a.png")[..., :3]

    dark, grey = pixels("dark_background"), pixels("grayscale")
    assert dark.shape == (400, 350, 3)
    assert np.median(dark) == 0
    assert dark[:15].max() > 0.9  # The title.
    assert np.median(grey) == 1
    assert np.ptp(grey, axis=2).max() == 0


def test_text_for_tex_is_escaped_or_set_without_it():
    font = Font(8, families=("serif",), tex=True)
    assert font.set(r"5% of $x_1$ \end")["text"] == r"5\% of \$x\_1\$ \textbackslash{}end"
    assert font.set("東京 $x$") | {"text": "東京 $x$", "usetex": False} == font.set("東京 $x$")


def test_a_style_that_needs_missing_tex_still_gives_a_picture(cases, tmp_path, notes, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    with matplotlib.rc_context({"text.usetex": True}):
        save(*cases["far"], tmp_path / "a.svg")
    assert "latex is not installed" in notes.text


def test_a_network_is_drawn_with_or_without_its_scenario(helsinki):
    scenario = helsinki[0]
    alone = plot_network(scenario.network, ax=column(), title=True)
    named = plot_network(scenario=scenario, ax=column())
    assert np.allclose(*(np.concatenate(lines(ax, "roads")) for ax in (alone, named)))
    assert alone.get_title("left") == f"{scenario.network.roadmap.road_count:,} roads"
    with pytest.raises(scp.InputError, match="a Network or a Scenario, not str"):
        plot_network("grid:3x3")
    with pytest.raises(scp.InputError, match="size is for a new figure"):
        plot_network(scenario, ax=column(), size=3.5)


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev"])
def test_a_square_shows_its_sides_and_not_its_corners(metric):
    ax = plot_network(scp.generate.network(f"square:2,metric={metric}"), ax=column())
    assert np.allclose(lines(ax, "square"), [[(0, 0), (2, 0), (2, 2), (0, 2), (0, 0)]])
    assert "south" not in words(ax)
