"""How many faults are named."""

SHOWN = 10
"""How many faults of one kind are named."""


def capped(faults: list[str], kind: str, total: int | None = None) -> list[str]:
    """The first faults of one kind, and a line that counts the others."""
    more = (len(faults) if total is None else total) - SHOWN
    return faults[:SHOWN] + ([f"and {more:,} more {kind}"] if more > 0 else [])
