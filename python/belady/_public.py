"""The names that the package exports."""

from ._compare import compare, opt_misses
from ._comparison import Comparison
from ._curve import NEVER, Curves, curve, distances, next_use
from ._errors import (
    AmbiguousTraceError,
    ArgumentError,
    BeladyError,
    LimitError,
    PolicyError,
    SweepWarning,
    TraceError,
    TraceNotFoundError,
    TraceWarning,
    WorkerError,
)
from ._explain import Explanation, explain
from ._generate import generate
from ._info import Description, info
from ._options import ReadOptions
from ._policy import Policy
from ._proof import Schedule, Verdict, schedule, verify
from ._sweep import sweep
from ._sweep_table import Sweep
from ._table import Table
from ._trace import Trace, read

__all__ = [
    "NEVER",
    "AmbiguousTraceError",
    "ArgumentError",
    "BeladyError",
    "Comparison",
    "Curves",
    "Description",
    "Explanation",
    "LimitError",
    "Policy",
    "PolicyError",
    "ReadOptions",
    "Schedule",
    "Sweep",
    "SweepWarning",
    "Table",
    "Trace",
    "TraceError",
    "TraceNotFoundError",
    "TraceWarning",
    "Verdict",
    "WorkerError",
    "compare",
    "curve",
    "distances",
    "explain",
    "generate",
    "info",
    "next_use",
    "opt_misses",
    "read",
    "schedule",
    "sweep",
    "verify",
]
