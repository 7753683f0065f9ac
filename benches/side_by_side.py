"""Times belady beside libcachesim on one trace, checks that their counts agree, and prints a Markdown table."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from peer import CLASSES, COUNTS_DIFFER, Peer, PeerRun
from process import ProcessRun, measure

Arguments = Sequence[str | Path]


@dataclass(frozen=True)
class Job:
    """A command of ours, and the peer's runs that it is set against."""

    name: str
    command: Arguments
    peer_policies: Sequence[str] = ("opt",)
    # Reads our miss count for each policy from the output.
    counts: Callable[[str], dict[str, int]] = lambda _: {}
    cpu_time: bool = False
    # Whether the output is JSON that gives the `seconds` of the part that counts.
    times_itself: bool = False


@dataclass(frozen=True)
class Setup:
    belady: Path
    raw: Path
    converted: Path
    size: int
    scratch: Path

    def compare_counts(self, output: str) -> dict[str, int]:
        return {row["policy"]: row["misses"] for row in json.loads(output)["results"] if row["size"] == self.size}

    def compare(self, trace: Path, policies: str) -> Arguments:
        return [self.belady, "compare", trace, "-p", policies, "-s", str(self.size), "--output", "json"]


def main_job(setup: Setup) -> Iterator[Job]:
    for name, trace in (("oracleGeneral", setup.converted), ("the raw file", setup.raw)):
        yield Job(f"`compare -p opt` from {name}", setup.compare(trace, "opt"), counts=setup.compare_counts)


def curves(setup: Setup) -> Iterator[Job]:
    def counts(output: str) -> dict[str, int]:
        header, *rows = output.splitlines()
        return {header.removeprefix("size,").removesuffix("_misses"): int(rows[: setup.size][-1].split(",")[1])}

    for policy in ("opt", "lru"):
        command: Arguments = [setup.belady, "curve", setup.converted, "-p", policy, "--output", "csv"]
        yield Job(f"`curve -p {policy}`, every size", command, [policy], counts)


def five_policies(setup: Setup) -> Iterator[Job]:
    five = "lru,arc,s3fifo,sieve,lirs"
    command = setup.compare(setup.converted, five)
    yield Job(f"`compare -p {five}`, CPU time", command, five.split(","), setup.compare_counts, cpu_time=True)


def each_policy(setup: Setup) -> Iterator[Job]:
    for policy in list(CLASSES)[1:]:
        command = setup.compare(setup.converted, policy)
        yield Job(f"`compare -p {policy}`", command, [policy], setup.compare_counts)


def proofs(setup: Setup) -> Iterator[Job]:
    cache: Arguments = [setup.converted, "-s", str(setup.size)]
    rows, cuts = setup.scratch / "schedule.csv", setup.scratch / "certificate.json"
    yield Job("`schedule --certificate`", [setup.belady, "schedule", *cache, "-o", rows, "--certificate", cuts])
    command: Arguments = [setup.belady, "verify", *cache, "--schedule", rows, "--certificate", cuts, "--output", "json"]
    yield Job("`verify` of both", command, counts=lambda output: {"opt": json.loads(output)["certificate"]["proved"]})


def byte_bounds(setup: Setup) -> Iterator[Job]:
    for share in ("1%", "10%"):
        command: Arguments = [setup.belady, "compare", setup.converted, "-p", "opt", "--by", "bytes", "-s", share]
        yield Job(f"The bracket at {share} of the distinct bytes", command)


def page(setup: Setup) -> Iterator[Job]:
    command: Arguments = [setup.belady, "compare", setup.converted, "--html", setup.scratch / "page.html"]
    yield Job("`compare --html`, all defaults", command, ["opt", "opt", "lru", "lru"])


def python_package(setup: Setup) -> Iterator[Job]:
    subprocess.check_call([sys.executable, "-m", "pip", "install", "--quiet", Path(__file__).parent.parent])
    command: Arguments = [sys.executable, Path(__file__).with_name("from_numpy.py"), setup.converted, str(setup.size)]
    yield Job("Python: `opt_misses` of a NumPy array", command, counts=setup.compare_counts, times_itself=True)


GROUPS: dict[str, Callable[[Setup], Iterator[Job]]] = {
    "main": main_job,
    "curve": curves,
    "five": five_policies,
    "proofs": proofs,
    "bytes": byte_bounds,
    "page": page,
    "python": python_package,
    "each": each_policy,
}


def run_group(jobs: list[Job], peer: Peer, rounds: int) -> Iterator[str]:
    """Takes turns between the two sides, so that both meet the machine in the same states."""
    ours: dict[str, list[ProcessRun]] = {job.name: [] for job in jobs}
    theirs: dict[str, list[PeerRun]] = {policy: [] for job in jobs for policy in job.peer_policies}
    for turn in range(1, rounds + 1):
        for job in jobs:
            for policy in job.peer_policies:
                if len(theirs[policy]) < turn:
                    theirs[policy].append(peer.run(policy))
            ours[job.name].append(measure(job.command))
    for job in jobs:
        runs = ours[job.name]
        for policy, misses in job.counts(runs[-1].output).items():
            if policy in theirs and policy not in COUNTS_DIFFER and misses != theirs[policy][0].misses:
                sys.exit(f"{job.name}: {policy} has {misses} misses here and {theirs[policy][0].misses} in the peer")
        clock = "cpu_seconds" if job.cpu_time else "seconds"
        our_time = median(json.loads(run.output)[clock] if job.times_itself else getattr(run, clock) for run in runs)
        their_time = sum(median(getattr(run, clock) for run in theirs[policy]) for policy in job.peer_policies)
        against = " + ".join(
            f"{times} x " * (times > 1) + CLASSES[name] for name, times in Counter(job.peer_policies).items()
        )
        peak = max(run.peak_bytes for run in runs) / 1e6
        yield (
            f"| {job.name} | {our_time:.2f} s | {peak:.0f} MB | {against} | {their_time:.2f} s "
            f"| {their_time / our_time:.1f}x |"
        )


def prepare(belady: Path, trace: Path | None, size: int, scratch: Path) -> Setup:
    if trace is None:
        trace = scratch / "zipf.txt"
        subprocess.check_call([belady, "generate", "zipf", "--keys", "1M", "--requests", "10M", "-o", trace])
    converted = scratch / "trace.oracleGeneral"
    subprocess.check_call([belady, "convert", trace, "--to", "oracle-general", "-o", converted])
    return Setup(belady, trace, converted, size, scratch)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("trace", nargs="?", type=Path, help="default: 10 million generated Zipf requests")
    parser.add_argument("--belady", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--size", type=int, default=100_000, help="the cache size in objects")
    parser.add_argument("--rounds", type=int, default=5, help="runs of each side; medians are reported")
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=[name for name in GROUPS if name != "each"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        setup = prepare(arguments.belady, arguments.trace, arguments.size, Path(scratch))
        peer = Peer(setup.converted, setup.size)
        print(f"{peer.requests:,} requests, size {setup.size:,}, the peer's hashpower {peer.hashpower}\n")
        print("| Job | belady | Peak memory | Against | libcachesim | Speed-up |\n|---|--:|--:|---|--:|--:|")
        for name in arguments.only:
            for row in run_group(list(GROUPS[name](setup)), peer, arguments.rounds):
                print(row, flush=True)
    print("\nThe miss counts agree.")


if __name__ == "__main__":
    main()
