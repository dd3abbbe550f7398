"""Whether the certificate that a plan states proves what it says."""

from dataclasses import replace

from msgspec import UNSET

from scp import planner
from scp.checking.bounds import with_fewest
from scp.io.plan.plan_file import PlanFile
from scp.model import Plan, Scenario
from scp.model.plan import Certificate


def stated_certificate(given: PlanFile) -> Certificate | None:
    if given.certificate is UNSET:
        return None
    loads, links = given.certificate.loads, given.certificate.links
    return Certificate(tuple(map(str, loads)), tuple(map(str, links)))


def judge_certificate(
    scenario: Scenario, problem: Scenario, plan: Plan, certificate: Certificate
) -> tuple[Plan, list[str], list[str]]:
    """The plan with what the certificate proves, its fault, and the doubt if it is left open.

    `problem` holds the loads that the plan serves. A certificate that holds only with the skipped
    loads is no fault, but proves nothing about the plan's vehicles.
    """
    if certificate == plan.certificate:  # The check's own bound has just proven it.
        return plan, [], []
    holds, fault = planner.judge_certificate(problem, certificate)
    if holds and (plan.certificate is None or plan.certificate.vehicles <= certificate.vehicles):
        plan = with_fewest(replace(plan, certificate=certificate), certificate.vehicles)
    if fault is not None and problem.demands is not scenario.demands:
        holds, fault = planner.judge_certificate(scenario, certificate)
    if fault is not None:
        return plan, [f"the certificate does not hold: {fault}"], []
    return plan, [], [] if holds else ["the certificate may hold, but this check cannot prove it"]
