"""All that the library says to people: errors, notes, progress, and the wording of them."""

from scp.errors import InputError, ScpError, UnreachableError
from scp.messages.progress import note, stage, warn
from scp.messages.times import format_duration, format_time
from scp.messages.units import aligned, alike, format_gap, format_length, format_quality
from scp.messages.wording import (
    check_choice,
    choices,
    counted,
    first_few,
    nearest,
    printable,
    quote,
)

__all__ = [
    "InputError", "ScpError", "UnreachableError", "aligned", "alike", "check_choice", "choices",
    "counted", "first_few", "format_duration", "format_gap", "format_length", "format_quality",
    "format_time", "nearest", "note", "printable", "quote", "stage", "warn",
]  # fmt: skip
