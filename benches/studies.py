"""Measurements of belady alone: how its time scales, and how far its estimates are off."""

import argparse
import json
import math
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray
from process import ProcessRun, measure

Keys = NDArray[np.int64]


def shrinking_loops(requests: int) -> Keys:
    """Makes the most runs that any trace of this length can."""
    return np.concatenate([np.arange(length) for length in range(math.isqrt(2 * requests), 0, -1)])


def interleaved_loops(requests: int) -> Keys:
    """Loops of every length up to some, served in turn."""
    lanes = math.isqrt(requests // 10)
    lap, lane = np.divmod(np.arange(requests), lanes)
    return np.asarray(lane * lanes + lap % (lanes - lane))


def shuffled_epochs(requests: int) -> Keys:
    random = np.random.default_rng(1)
    return np.concatenate([random.permutation(requests // 20) for _ in range(20)])


# The keys grow with the requests, so that a cost that grows with either would show.
SHAPES: dict[str, Callable[[int], Keys]] = {
    "Loop": lambda requests: np.arange(requests) % (requests // 20),
    "Sawtooth": lambda requests: np.abs(np.arange(requests) % (requests // 10) - requests // 20),
    "Uniform": lambda requests: np.random.default_rng(1).integers(requests // 20, size=requests),
    "Shuffled epochs": shuffled_epochs,
    "Shrinking loops": shrinking_loops,
    "Interleaved loops": interleaved_loops,
}


def shapes(belady: Path, scratch: Path, _: list[Path]) -> None:
    lengths, trace = (1_000_000, 4_000_000, 16_000_000), scratch / "keys"
    print("| Nanoseconds a request |", " | ".join(f"{length // 10**6} million" for length in lengths), "|")
    print("|---|--:|--:|--:|")
    for name, make in SHAPES.items():
        cells = []
        for length in lengths:
            keys = make(length)
            keys.astype(">i4").tofile(trace)
            run = measure([belady, "curve", trace, "--format", "cache2k", "-p", "opt", "-s", "1"])
            cells.append(f"{run.seconds / len(keys) * 1e9:.0f}")
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def sampling(belady: Path, _: Path, traces: list[Path]) -> None:
    sizes = ",".join(f"{percent}%" for percent in range(1, 101))

    def curve(trace: Path, *flags: str) -> tuple[str, NDArray[np.float64]]:
        found = json.loads(subprocess.check_output([belady, "curve", trace, *flags, "--output", "json"]))
        misses = np.array([[row["opt_misses"], row["lru_misses"]] for row in found["curve"]])
        return ",".join(str(row["size"]) for row in found["curve"]), misses * 100 / found["trace"]["requests"]

    print("| Trace | Rate | OPT, mean | OPT, worst | LRU, mean | LRU, worst |\n|---|--:|--:|--:|--:|--:|")
    for trace in traces:
        objects, exact = curve(trace, "-s", sizes)
        for rate in ("0.1", "0.01"):
            errors = np.abs(curve(trace, "-s", objects, "--sample", rate)[1] - exact)
            cells = (f"{error:.2f}" for policy in errors.T for error in (policy.mean(), policy.max()))
            print(f"| {trace.name} | {rate} |", " | ".join(cells), "|")


def scale(belady: Path, scratch: Path, _: list[Path]) -> None:
    small, large = scratch / "small.txt", scratch / "large.txt"
    for trace, keys, requests in ((small, "1M", "10M"), (large, "10M", "100M")):
        subprocess.check_call([belady, "generate", "zipf", "--keys", keys, "-n", requests, "-o", trace])
    print("| Job | 10 million | Peak memory | 100 million | Peak memory | Ratio of times |\n|---|--:|--:|--:|--:|--:|")
    for job in ("curve -p opt", "compare -s 10%", "compare -p opt -s 1M"):
        runs: dict[Path, list[ProcessRun]] = {small: [], large: []}
        for trace in (small, large, small) * 3:
            runs[trace].append(measure([belady, *job.split(), trace]))
        seconds = {trace: median(run.seconds for run in runs[trace]) for trace in runs}
        cells = (f"{seconds[trace]:.2f} s | {runs[trace][0].peak_bytes / 1e6:.0f} MB" for trace in runs)
        print(f"| `{job}` |", " | ".join(cells), f"| {seconds[large] / seconds[small]:.1f} |", flush=True)


STUDIES: dict[str, Callable[[Path, Path, list[Path]], None]] = {"shapes": shapes, "sampling": sampling, "scale": scale}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("traces", nargs="*", type=Path, help="for sampling")
    parser.add_argument("--belady", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        STUDIES[arguments.study](arguments.belady, Path(scratch), arguments.traces)


if __name__ == "__main__":
    main()
