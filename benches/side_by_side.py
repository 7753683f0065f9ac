"""Times belady beside libcachesim on one trace, checks that their counts agree, and prints a Markdown table."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median

import baseline
from jobs import DEFAULT_GROUPS, GROUPS, Job, Setup
from peer import CLASSES, COUNTS_DIFFER, Peer, PeerRun
from process import ProcessRun, measure
from reading_limit import seconds_to_read

BAD_USAGE = 2


@dataclass
class Timing:
    """The runs of one job by one build."""

    job: Job
    runs: list[ProcessRun] = field(default_factory=list)
    # The seconds that it took just to read the job's file, beside each run.
    readings: list[float] = field(default_factory=list)

    def run(self) -> None:
        self.readings.append(seconds_to_read(self.job.trace()))
        self.runs.append(measure(self.job.command))

    def seconds(self) -> float:
        if self.job.times_itself:
            return float(median(json.loads(run.output)["seconds"] for run in self.runs))
        return median(run.cpu_seconds if self.job.cpu_time else run.seconds for run in self.runs)


def is_understood(job: Job) -> bool:
    """An earlier build refuses the flags and policies that came after it."""
    return subprocess.run(job.command, capture_output=True).returncode != BAD_USAGE


def check_counts(timing: Timing, theirs: dict[str, list[PeerRun]]) -> None:
    for policy, misses in timing.job.counts(timing.runs[-1].output).items():
        if policy in theirs and policy not in COUNTS_DIFFER and misses != theirs[policy][0].misses:
            sys.exit(f"{timing.job.name}: {policy} has {misses} misses here and {theirs[policy][0].misses} in the peer")


def check_brackets(timing: Timing, earlier: Timing) -> None:
    """Speed must not be bought with a wider bracket."""
    outputs = [run.runs[-1].output for run in (timing, earlier)]
    if all(output.startswith("{") for output in outputs):
        for ours, theirs in zip(*(json.loads(output).get("bounds", []) for output in outputs), strict=True):
            if any(ours[width] > theirs[width] for width in ("width", "byte_width") if width in ours):
                sys.exit(f"{timing.job.name}: the bracket at {ours['size']} is wider than the baseline's")


def own_cells(timing: Timing) -> list[str]:
    peak = max(run.peak_bytes for run in timing.runs) / 1e6
    return [timing.job.name, f"{timing.seconds():.2f} s", f"{peak:.0f} MB", f"{median(timing.readings):.2f} s"]


def cells_beside_peer(timing: Timing, theirs: dict[str, list[PeerRun]]) -> list[str]:
    job = timing.job
    if not job.peer_policies:
        return ["", "", ""]
    their_time = sum(
        median(run.cpu_seconds if job.cpu_time else run.seconds for run in theirs[policy])
        for policy in job.peer_policies
    )
    against = " + ".join(
        f"{times} x " * (times > 1) + CLASSES[name] for name, times in Counter(job.peer_policies).items()
    )
    return [against, f"{their_time:.2f} s", f"{their_time / timing.seconds():.1f}x"]


def cells_beside_baseline(timing: Timing, earlier: Timing | None) -> list[str]:
    if earlier is None:
        return ["cannot run it", ""]
    check_brackets(timing, earlier)
    return [f"{earlier.seconds():.2f} s", f"{earlier.seconds() / timing.seconds():.2f}x"]


def run_group(jobs: list[Job], earlier_jobs: list[Job], peer: Peer, rounds: int) -> Iterator[list[str]]:
    """Takes turns between the sides, so that all meet the machine in the same states."""
    ours = [Timing(job) for job in jobs]
    earlier = {job.name: Timing(job) for job in earlier_jobs if is_understood(job)}
    theirs: dict[str, list[PeerRun]] = {policy: [] for job in jobs for policy in job.peer_policies}
    for turn in range(1, rounds + 1):
        for timing in ours:
            for policy in timing.job.peer_policies:
                if len(theirs[policy]) < turn:
                    theirs[policy].append(peer.run(policy))
            builds = [timing, earlier[timing.job.name]] if timing.job.name in earlier else [timing]
            # The second of two runs finds the caches warm, so each build goes first in turn.
            for build in builds if turn % 2 else reversed(builds):
                build.run()
    for timing in ours:
        check_counts(timing, theirs)
        beside_baseline = cells_beside_baseline(timing, earlier.get(timing.job.name)) if earlier_jobs else []
        yield own_cells(timing) + cells_beside_peer(timing, theirs) + beside_baseline


def prepare(belady: Path, trace: Path | None, size: int, policies: list[str], scratch: Path) -> Setup:
    if trace is None:
        trace = scratch / "zipf.txt"
        subprocess.check_call([belady, "generate", "zipf", "--keys", "1M", "--requests", "10M", "-o", trace])
    converted = scratch / "trace.oracleGeneral"
    subprocess.check_call([belady, "convert", trace, "--to", "oracle-general", "-o", converted])
    return Setup(belady, baseline.ROOT, trace, converted, size, scratch, policies)


def prepare_baseline(name: str, setup: Setup) -> Setup:
    source, scratch = baseline.source_of(name), setup.scratch / "baseline"
    scratch.mkdir()
    return replace(setup, belady=baseline.build(source), source=source, scratch=scratch)


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("trace", nargs="?", type=Path, help="default: 10 million generated Zipf requests")
    parser.add_argument("--belady", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--size", type=int, default=100_000, help="the cache size in objects")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each side; medians are reported")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=DEFAULT_GROUPS)
    parser.add_argument("--policies", nargs="+", choices=CLASSES, default=list(CLASSES)[1:], help="for --only each")
    parser.add_argument("--baseline", metavar="COMMIT", help="also time this commit, or the checkout in this folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        setup = prepare(arguments.belady, arguments.trace, arguments.size, arguments.policies, Path(scratch))
        earlier = prepare_baseline(arguments.baseline, setup) if arguments.baseline else None
        peer = Peer(setup.converted, setup.size)
        print(f"{peer.requests:,} requests, size {setup.size:,}, the peer's hashpower {peer.hashpower}\n")
        headings = ["Job", "belady", "Peak memory", "Reading the file", "Against", "libcachesim", "Speed-up"]
        if earlier:
            headings += [arguments.baseline, "Speed-up"]
        print_row(headings)
        print_row(["---" if heading in ("Job", "Against") else "--:" for heading in headings])
        for name in arguments.only:
            jobs, earlier_jobs = list(GROUPS[name](setup)), list(GROUPS[name](earlier)) if earlier else []
            for cells in run_group(jobs, earlier_jobs, peer, arguments.rounds):
                print_row(cells)
    print("\nThe miss counts agree.")


if __name__ == "__main__":
    main()
