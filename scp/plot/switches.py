"""The choices that pictures and the page share, checked before anything is drawn."""

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from scp.messages import InputError

if TYPE_CHECKING:
    from scp.model import Scenario

TITLE_CHARACTERS = 200
TITLE_LINES = 4


@dataclass(frozen=True)
class Switches:
    """As `scp.plot.save` describes them."""

    title: bool | str = True
    legend: bool = True
    labels: bool | None = None
    turn: bool | float = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():  # NumPy's scalars become Python's.
            if getattr(value, "shape", None) == ():
                object.__setattr__(self, name, value.item())
        title, turn = self.title, self.turn
        rules = (
            ("title", isinstance(title, bool | str), "True, False or a text"),
            ("legend", isinstance(self.legend, bool), "True or False"),
            ("labels", isinstance(self.labels, bool | None), "True, False or None"),
            ("turn", isinstance(turn, Real), "True, False or a number of degrees"),
        )
        for name, is_fine, allowed in rules:
            if not is_fine:
                raise InputError(f"{name} must be {allowed}, not {getattr(self, name)!r:.60}")
        if not abs(turn) <= 360:
            raise InputError(f"a map is turned by -360 to 360 degrees, not by {turn}")
        if isinstance(title, str) and (
            len(title) > TITLE_CHARACTERS or title.count("\n") >= TITLE_LINES
        ):
            raise InputError(
                f"a title may have at most {TITLE_CHARACTERS} characters on {TITLE_LINES} lines"
            )

    def heading(self, usual: str) -> str:
        """The title to write: the `usual` one, the caller's own, or none."""
        from scp.plot.captions import plain

        if isinstance(self.title, str):
            return "\n".join(map(plain, self.title.strip().split("\n")))
        return usual if self.title else ""


def check_view(scenario: "Scenario", view: str) -> None:
    """Refuse a view that no plan of this scenario can have."""
    if view == "schedule" and scenario.clock is None:
        raise InputError(
            "the view schedule shows vehicles against time, but the scenario has no clock; give it "
            "one, as with --times or --speed, or choose another view"
        )
