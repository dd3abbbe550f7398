"""Sizes, styles and files, as all figures share them."""

import io

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from scp import InputError
from scp.plot.lettering import Font
from scp.plot.printing import STYLE_BYTES, figure_bytes, house_style, inches


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (np.float32(3.5), (3.5, None)),
        (np.array([7, 3]), (7, 3)),
        (" 3.5 X 2.5 ", (3.5, 2.5)),
        ("127mm", (5, None)),
        ("12.7x5.08cm", (5, 2)),
        ("252ptx2in", (3.5, 2)),
    ],
)
def test_a_size_is_read_in_inches(size, expected):
    assert inches(size) == pytest.approx(expected)


@pytest.mark.parametrize(
    "size", ["", "3x", "3,5", "-3", "3px", "89", True, np.nan, 10**400, (), (3, 0), (1, 2, 3), {}]
)
def test_a_size_that_makes_no_sense_is_refused(size):
    with pytest.raises(InputError, match=r"the size must be|must be from 1 to 60 inches"):
        inches(size)


def test_the_house_style_gives_way_to_the_callers(tmp_path):
    (tmp_path / "paper.mplstyle").write_text("lines.linewidth: 0.5\n")
    ours = {"font.size": 7, "lines.linewidth": 3, "axes.grid": True}
    with matplotlib.rc_context({"font.size": 12}):
        with house_style(ours, tmp_path / "paper.mplstyle"):
            assert [matplotlib.rcParams[key] for key in ours] == [12, 0.5, True]
        assert [matplotlib.rcParams[key] for key in ours] == [12, 1.5, False]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"font.sise: 8", "Bad key font.sise"),
        (b"font.size: big", "Bad value"),
        (b"\xff\xfe", "Cannot decode"),
        (b"#" * (STYLE_BYTES + 1), "at most 1,000,000 bytes"),
    ],
    ids=range(4),
)
def test_a_faulty_style_file_is_refused(tmp_path, content, message):
    (tmp_path / "paper.mplstyle").write_bytes(content)
    with pytest.raises(InputError, match=message), house_style({}, tmp_path / "paper.mplstyle"):
        pass


@pytest.mark.parametrize("dpi", [50, 60, 70, 80, 90])
def test_text_at_a_low_resolution_is_no_wider_than_it_was_measured(dpi):
    words, font = "Length 13,662.3 km, of which 500.47 km empty, optimal (proven)", Font.of_style(8)
    figure = Figure((6, 0.5))
    figure.text(0, 0.5, "", va="center").set(**font.set(words))
    pixels = imread(io.BytesIO(figure_bytes(figure, "png", dpi)))
    inked = np.flatnonzero((pixels[..., 0] < 0.9).any(axis=0))
    assert inked[-1] * 72 / dpi <= font.width(words)
