"""Times a whole process and notes its peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ProcessRun:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


def measure(command: Sequence[str | Path]) -> ProcessRun:
    """Runs the command under a fresh, small parent: a child's peak memory starts at its parent's."""
    with tempfile.NamedTemporaryFile("r") as output:
        report = subprocess.check_output([sys.executable, "-S", __file__, output.name, *command], text=True)
        seconds, cpu_seconds, peak_bytes = report.split()
        return ProcessRun(float(seconds), float(cpu_seconds), int(peak_bytes), output.read())


def _report(output: str, command: list[str]) -> None:
    with open(output, "w") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=out, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed: {errors.read()}")
    print(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


if __name__ == "__main__":
    _report(sys.argv[1], sys.argv[2:])
