"""The options that say how a figure looks. Several commands share them."""

from functools import partial
from typing import Annotated

from scp.cli.options import panel_option

figure_option = partial(panel_option, "Figures")
"""An option in the same panel of --help: its metavar, its help, then its names."""

_SIZE = "The printed width, or width x height: 3.5 or 3.5x2.5 (inches), 89mm, 8.5x6cm, 252pt."
_STYLE = "A Matplotlib style, such as ggplot, or a .mplstyle file."

SizeOption = Annotated[str | None, figure_option("WxH", _SIZE, "--size")]
StyleOption = Annotated[str | None, figure_option("NAME|FILE", _STYLE, "--style")]
DpiOption = Annotated[float | None, figure_option("N", "Pixels per inch of a PNG.", "--dpi")]
NoTitleOption = Annotated[bool, figure_option(None, "Leave out the title.", "--no-title")]
NoLegendOption = Annotated[bool, figure_option(None, "Leave out the legend.", "--no-legend")]
