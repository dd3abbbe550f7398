"""What steers every search: its budget, its settings and its random numbers."""

from scp.control.budget import Budget
from scp.control.run import Run
from scp.control.settings import SETTINGS

__all__ = ["SETTINGS", "Budget", "Run"]
