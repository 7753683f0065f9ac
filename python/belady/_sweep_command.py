"""`belady sweep`."""

import argparse
import contextlib
import csv
import io
import json
import sys
import warnings
from typing import Any

from . import _native
from ._arguments import import_extra
from ._errors import BeladyError, SweepWarning, TraceWarning
from ._settings import Setting, naming_flags, settings_of
from ._store import VERSION
from ._sweep import sweep
from ._sweep_table import Sweep

_BAD_INPUT = 2
_INTERRUPTED = 130
_EXAMPLES = """Examples:
  # Rank two policies over two traces, and keep the results for next time
  belady sweep trace.txt objects.csv -p lru,s3fifo --results saved"""
_OWN_HELP = {"sizes": "Cache sizes, as for compare [default: 1%,10%]"}
_CSV_FIELDS = (
    *("trace", "policy", "size", "unit", "misses", "miss_ratio", "ratio_to_opt", "gap_closed"),
    *("missed_bytes", "byte_miss_ratio", "label"),
)
_CSV_FIELDS_IF_ANY = ("hit_tokens", "hit_rate", "uncached_tokens_median", "uncached_tokens_p99")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="belady sweep",
        description="Compare policies over many traces, on local cores or a Dask cluster, and rank them.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("paths", nargs="+", metavar="TRACE", help="one file for each trace")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")
    parser.add_argument("--results", metavar="DIR", help="save finished traces here, and skip them next time")
    parser.add_argument("--rerun-outdated", action="store_true", help="rerun results that another version saved")
    parser.add_argument(
        "--worker-timeout",
        type=float,
        metavar="SECONDS",
        help="give up when the cluster has lost all its workers for this long (default: 60)",
    )
    parser.add_argument("--output", choices=["table", "csv", "json"], default="table", help="the form of the result")
    parser.add_argument("-o", "--out", default="-", metavar="FILE", help="write to this file, whole or not at all")
    groups: dict[str, argparse._ArgumentGroup] = {}
    for setting in settings_of("compare").values():
        if setting.name == "initial":  # Keys belong to one trace.
            continue
        heading = setting.heading or "What to compare"
        if heading not in groups:
            groups[heading] = parser.add_argument_group(heading)
        _add_flag(groups[heading], setting)
    return parser


def _add_flag(group: argparse._ArgumentGroup, setting: Setting) -> None:
    flags = [f"-{setting.short}", f"--{setting.flag}"] if setting.short else [f"--{setting.flag}"]
    details: dict[str, Any] = {
        "dest": setting.name,
        "help": _OWN_HELP.get(setting.name, setting.help).replace("%", "%%"),
    }
    opposite = setting.name.removeprefix("no_")
    if setting.is_switch and opposite != setting.name and opposite in settings_of("compare"):
        details |= {"dest": opposite, "action": "store_false"}
    elif setting.is_switch:
        details |= {"action": "store_true"}
    elif setting.is_comma_separated:
        details |= {"metavar": setting.value_name, "action": "extend", "type": _comma_list}
    else:
        details |= {"metavar": setting.value_name, "action": "append" if setting.is_list else "store"}
    group.add_argument(*flags, **details)


def _comma_list(text: str) -> list[str]:
    return text.split(",")


def _render(found: Sweep, form: str) -> str:
    if form == "json":
        fields: dict[str, Any] = {
            "summary": found.summary.rows,
            "failures": found.failures,
            "comparisons": found.comparisons,
        }
        fields["failure_types"] = {path: type(error).__name__ for path, error in found.errors.items()}
        return json.dumps({"version": VERSION, **fields}, indent=2) + "\n"
    if form == "table":
        return f"{found!r}\n"
    text = io.StringIO()
    names = [*_CSV_FIELDS, *(name for name in _CSV_FIELDS_IF_ANY if any(name in row for row in found))]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    for row in found:
        writer.writerow(_native.csv_cell(cell) if isinstance(cell, str) else cell for cell in map(row.get, names))
    return text.getvalue()


def _say(kind: str, message: str) -> None:
    print(f"{kind}:", "\n".join(map(_native.display, message.split("\n"))), file=sys.stderr)


def _show_warning(message: Warning | str, *_: object) -> None:
    _say("warning", str(message))


def _sweep_and_write(settings: dict[str, Any]) -> Sweep:
    form, out, scheduler = settings.pop("output"), settings.pop("out"), settings.pop("scheduler", None)
    _native.check_output(out, settings["paths"] + ([settings["model"]] if "model" in settings else []))
    cluster = import_extra("distributed", "dask").Client(scheduler) if scheduler else contextlib.nullcontext()
    with cluster as client, warnings.catch_warnings():
        # Each trace's warnings are shown at the end, under its name.
        warnings.simplefilter("ignore", TraceWarning)
        warnings.simplefilter("always", SweepWarning)
        warnings.showwarning = _show_warning  # type: ignore[assignment]
        found = sweep(executor=client, **settings)
    _native.write_output(out, _render(found, form).encode(errors="backslashreplace"))
    return found


def run(arguments: list[str]) -> int:
    """Exits with 2 if any trace failed, after writing the results of the others."""
    try:
        with naming_flags(True):
            found = _sweep_and_write(vars(_parser().parse_args(arguments)))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (BeladyError, ImportError, OSError, ValueError) as error:
        _say("error", str(error))
        return _BAD_INPUT
    for path, comparison in found.comparisons.items():
        for warning in comparison["trace"]["warnings"]:
            _say("warning", f"{path}: {warning}")
    for path, reason in found.failures.items():
        _say("error", reason if reason.startswith(path) else f"{path}: {reason}")
    return _BAD_INPUT if found.failures else 0
