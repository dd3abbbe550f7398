"""The result of a check."""

from dataclasses import dataclass

from scp.messages import counted, plans, printable
from scp.messages.html import html_table
from scp.model import Plan

_FINDINGS_SHOWN = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Verdict:
    """What `check` found. It is true if the plan passed.

    Attributes:
        faults: What is wrong with the routes, and then the stated figures that are false.
        unconfirmed: Claims that the check could neither prove nor refute. They do not fail a plan.
        feasible: Whether the routes themselves are sound, whatever figures are stated for them.
        plan: The plan as measured, or None if it cannot be driven. Its bound is the check's own.
    """

    faults: tuple[str, ...]
    unconfirmed: tuple[str, ...] = ()
    feasible: bool
    plan: Plan | None

    @property
    def ok(self) -> bool:
        """Whether there is no fault."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.faults:
            more = "; see .faults for more" * (len(self.faults) > 1)
            return f"Verdict(FAILS: {printable(self.faults[0], 140)}{more})"
        doubts = f", {counted(len(self.unconfirmed), 'unconfirmed claim')}" * bool(self.unconfirmed)
        return f"Verdict(valid{doubts}{f': {plans.one_line(self.plan)}' if self.plan else ''})"

    def _repr_html_(self) -> str:
        rows = [("fault", printable(fault, 400)) for fault in self.faults[:_FINDINGS_SHOWN]]
        if (more := len(self.faults) - len(rows)) > 0:
            rows.append(("", f"and {more:,} more in the verdict's `faults`"))
        rows += [("unconfirmed", claim) for claim in self.unconfirmed]
        if self.plan is not None:
            rows.append(("served", plans.headline(self.plan)))
            if self.feasible:
                rows += plans.vehicle_rows(self.plan, "The plan's `certificate` lists them all.")
            rows += plans.figure_rows(self.plan, bounded=self.feasible)
        return html_table([], rows, outcome(self))


def outcome(verdict: Verdict) -> str:
    """Whether the plan passed, in a sentence or two."""
    if verdict.ok:
        left = plans.unserved(verdict.plan.skipped) if verdict.plan else 0
        return "The plan is valid" + f", but skips {counted(left, 'load')}" * (left > 0) + "."
    sound = " Its routes are sound; only its figures are wrong." * verdict.feasible
    return f"The plan FAILS the check.{sound}"
