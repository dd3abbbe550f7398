"""Saved pictures, and what is refused."""

import logging
import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import scp
from roadmatch import Roadmap
from scp.io import palette
from scp.plot import check_output, save


def svg_comments(path):
    """The texts of a picture: Matplotlib writes each as a comment beside its glyphs."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    tree = ElementTree.parse(path, parser)
    assert not [node for node in tree.iter() if str(node.tag).endswith("script")]
    return "\n".join(node.text for node in tree.iter(ElementTree.Comment))


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF"), ("a.html", b"<!DOCTYPE html")],
)
def test_each_format_is_written_the_same_each_time(planned, street, tmp_path, name, start):
    scenario, plan = planned(street)
    save(scenario, plan, tmp_path / name, dpi=50)
    first = (tmp_path / name).read_bytes()
    with matplotlib.rc_context({"savefig.bbox": "tight", "savefig.dpi": 30, "pdf.fonttype": 3}):
        save(scenario, plan, tmp_path / name, dpi=50)
    assert first.startswith(start)
    assert (tmp_path / name).read_bytes() == first


@pytest.mark.parametrize(("name", "format"), [("tour", "pdf"), ("tour.png", "PDF")])
def test_the_format_stands_in_for_the_ending(planned, street, tmp_path, name, format):
    save(*planned(street), tmp_path / name, format=format, size="89x60mm")
    content = (tmp_path / name).read_bytes()
    box = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", content).groups()
    assert [float(side) / 72 * 25.4 for side in box] == pytest.approx([89, 60])
    assert b"/Type3" not in content


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.png", {"format": "jpg"}, "there is no format 'jpg'"),
        ("a.png", {"size": 600}, "width must be from 1 to 60 inches"),
        ("a.png", {"size": (60, 60), "dpi": 1200}, "more than 250,000,000 pixels"),
        ("a.png", {"style": "gplot"}, "did you mean ggplot"),
        ("a.png", {"title": 3}, "title must be True, False or a text"),
        ("a.png", {"title": "x" * 201}, "at most 200 characters"),
        ("a.png", {"legend": "no"}, "legend must be True or False"),
        ("a.png", {"labels": True, "view": "flow"}, "a flow map has no order labels"),
        ("a.png", {"turn": np.nan}, "-360 to 360 degrees"),
        ("a.png", {"turn": True}, "only a map with a coordinate system"),
        ("a.html", {"turn": 30}, "only a map with a coordinate system"),
        ("a.html", {"size": 3.5}, "takes no size"),
        ("a.html", {"style": "ggplot"}, "takes no style"),
        ("a.html", {"legend": False}, "legend holds its switches"),
        ("a", {"format": "html", "labels": False}, "order labels as one zooms in"),
    ],
)
def test_options_that_cannot_apply_are_refused(planned, street, tmp_path, name, options, message):
    with pytest.raises(scp.InputError, match=message):
        save(*planned(street), tmp_path / name, **options)
    assert not (tmp_path / name).exists()


def test_a_png_shows_roads_and_both_kinds_of_leg(helsinki, tmp_path):
    save(*helsinki, tmp_path / "tour.png", dpi=120)
    pixels = imread(tmp_path / "tour.png")[..., :3]
    for colour in (palette.ROAD, palette.LOADED, palette.EMPTY):
        close = np.abs(pixels - matplotlib.colors.to_rgb(colour)).max(axis=2) < 0.05
        assert close.sum() > 1500


@pytest.mark.parametrize("view", ["legs", "flow", "method"])
def test_openstreetmap_is_credited(helsinki, tmp_path, view):
    save(*helsinki, tmp_path / "tour.svg", view=view, size=3.5, title=False, legend=False)
    assert "© OpenStreetMap contributors" in svg_comments(tmp_path / "tour.svg")


@pytest.mark.parametrize("view", ["auto", "flow", "method"])
@pytest.mark.parametrize("demands", [0, 1])
def test_no_demand_or_one(planned, street, tmp_path, demands, view):
    street["demands"] = street["demands"][:demands]
    save(*planned(street), tmp_path / "tour.svg", view=view)
    assert f"bend: {demands} load" in svg_comments(tmp_path / "tour.svg")


def test_a_plan_that_never_moves(planned, street, tmp_path):
    street["demands"] = [{"pickup": {"node": "a"}, "delivery": {"node": "a"}, "count": 2}]
    scenario, plan = planned(street)
    for view in ("legs", "flow", "method"):
        save(scenario, plan, tmp_path / "tour.svg", view=view)
        assert "0 m empty" in svg_comments(tmp_path / "tour.svg")


@pytest.mark.parametrize(("vehicles", "maps"), [(4, 4), (30, 12)])
def test_a_busy_fleet_gets_small_maps_of_its_routes(fleet_of, tmp_path, vehicles, maps):
    save(*fleet_of(vehicles, 200), tmp_path / "fleet.svg", dpi=30)
    texts = svg_comments(tmp_path / "fleet.svg").split("\n")
    assert sum(text.strip().startswith("van ") and ": " in text for text in texts) == maps


@pytest.mark.parametrize("view", ["legs", "flow", "method"])
@pytest.mark.parametrize("vehicles", [0, 2])
def test_names_are_not_read_as_mathematics_or_markup(planned, street, tmp_path, view, vehicles):
    odd = r"$\oops$"  # As mathematics, this raises an error.
    street["name"] = f"{odd} </script> \0 -->"
    network = street["network"]
    network["unit"] = network["roads"][0]["from"] = network["nodes"][0]["id"] = odd
    street["demands"][0]["id"] = odd
    if vehicles:
        street["vehicles"] = [{"id": odd}, {"id": "<script>"}]
    save(*planned(street), tmp_path / "tour.svg", view=view, dpi=30)
    assert odd in svg_comments(tmp_path / "tour.svg")


def test_missing_glyphs_get_one_plain_warning(planned, street, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("scp"), "propagate", True)
    street["name"] = "\U00013000\U00013001"
    save(*planned(street), tmp_path / "tour.png", dpi=30)
    assert caplog.text.count("no installed font") == 1


@pytest.mark.parametrize(
    ("name", "view", "message"),
    [
        ("tour.jpg", "auto", "must end in .png, .svg, .pdf or .html"),
        ("tour", "auto", "must end in"),
        ("nowhere/tour.png", "auto", "does not exist"),
        ("tour.html", "method", "the method view is a picture"),
        ("tour.png", "heat", "there is no view 'heat'"),
    ],
)
def test_bad_outputs_are_refused(tmp_path, name, view, message):
    with pytest.raises(scp.InputError, match=message):
        check_output(tmp_path / name, view=view)


def test_checking_a_name_imports_nothing_heavy(tmp_path):
    code = (
        "import sys, scp.cli.plot; from scp.plot.files import check_output; check_output('a.png');"
        "print({'numpy', 'numba', 'matplotlib', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout.strip() == "set()", done.stderr


@pytest.mark.parametrize("name", ["tour.png", "tour.html"])
def test_a_plan_of_another_scenario_is_refused(planned, street, helsinki, tmp_path, name):
    scenario, plan = planned(street)
    street["demands"][0]["delivery"]["offset"] = 450
    street["demands"][1]["delivery"]["offset"] = 950
    shortcut = Roadmap([0, 1], [1, 0], [1000.0, 1.0])
    others = [
        helsinki[0],
        planned(street)[0],
        replace(scenario, vehicles=(scp.Vehicle("1"),)),
        replace(scenario, vehicles=(scp.Vehicle("truck"),)),
        replace(scenario, network=replace(scenario.network, roadmap=shortcut)),
    ]
    (tmp_path / name).write_text("earlier work")
    for other in others:
        with pytest.raises(scp.InputError, match="the plan is for another scenario"):
            save(other, plan, tmp_path / name)
    assert (tmp_path / name).read_text() == "earlier work"


def test_swapped_arguments_and_too_many_legs_are_refused(large, tmp_path):
    with pytest.raises(scp.InputError, match="a Scenario and then a Plan"):
        save(*large[::-1], tmp_path / "tour.png")
    with pytest.raises(scp.InputError, match="too many to draw leg by leg"):
        save(*large, tmp_path / "tour.png", view="legs")


def test_the_method_view_needs_roads_that_allow_a_closed_tour(planned, street, tmp_path):
    street["network"]["roads"][0]["oneway"] = True
    scenario, plan = planned({**street, "vehicles": [{"id": "truck"}]})
    with pytest.raises(scp.InputError, match="these roads allow none"):
        save(scenario, plan, tmp_path / "tour.svg", view="method")
    save(scenario, plan, tmp_path / "tour.svg")
    assert "sand → bricks" in svg_comments(tmp_path / "tour.svg")
