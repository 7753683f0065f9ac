"""The jobs of the benchmark, in groups that can be run alone."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import logs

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

    def trace(self) -> Path:
        """The file that the job reads: its first path after the program's own."""
        return next(part for part in self.command[1:] if isinstance(part, Path) and part.suffix != ".py")


@dataclass(frozen=True)
class Setup:
    """One build of belady, and what it is run on."""

    belady: Path
    source: Path
    raw: Path
    converted: Path
    size: int
    scratch: Path
    # Those that the group `each` runs.
    policies: Sequence[str]

    def compare_counts(self, output: str) -> dict[str, int]:
        return {row["policy"]: row["misses"] for row in json.loads(output)["results"] if row["size"] == self.size}

    def compare(self, trace: Path, policies: str) -> Arguments:
        return [self.belady, "compare", trace, "-p", policies, "-s", str(self.size), "--output", "json"]


def main_job(setup: Setup) -> Iterator[Job]:
    for name, trace in (("oracleGeneral", setup.converted), ("the raw file", setup.raw)):
        yield Job(f"`compare -p opt` from {name}", setup.compare(trace, "opt"), counts=setup.compare_counts)


def defaults(setup: Setup) -> Iterator[Job]:
    """The default run has four sizes. The peer is timed at one, and counted four times."""
    command: Arguments = [setup.belady, "compare", setup.converted, "--output", "json"]
    policies = ["opt", "lru", "fifo", "arc", "lirs", "sieve", "s3fifo", "wtinylfu"]
    yield Job("`compare`, no flags", command, 4 * policies, setup.compare_counts)
    yield Job("`compare --by bytes`", [*command, "--by", "bytes"], [])


def web_logs(setup: Setup) -> Iterator[Job]:
    """The peer reads neither."""
    kinds = (("JSON lines", "log.jsonl", logs.json_line), ("an access log", "access.log", logs.combined_line))
    for name, file, line in kinds:
        log = logs.write(setup.converted, setup.converted.with_name(file), line)
        yield Job(f"`compare -p opt` from {name}", [setup.belady, "compare", log, "-p", "opt", "--output", "json"], [])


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
    for policy in setup.policies:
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
        yield Job(f"The bracket at {share} of the distinct bytes", [*command, "--output", "json"])


def lifetimes(setup: Setup) -> Iterator[Job]:
    """The trace must have times. The first row is what the second is to be set against."""
    lru = setup.compare(setup.converted, "lru")
    yield Job("`compare -p lru`, nothing expires", lru, ["lru"], setup.compare_counts)
    yield Job("`compare -p lru --idle 60s`", [*lru, "--idle", "60s"], ["lru"])
    yield Job("The bracket for `--ttl 60s`", [*setup.compare(setup.converted, "opt"), "--ttl", "60s"])


def learned(setup: Setup) -> Iterator[Job]:
    """The peer has no such policy."""
    yield Job("`compare -p learned`", setup.compare(setup.converted, "learned"), ["s3fifo"])


def page(setup: Setup) -> Iterator[Job]:
    command: Arguments = [setup.belady, "compare", setup.converted, "--html", setup.scratch / "page.html"]
    yield Job("`compare --html`, all defaults", command, ["opt", "opt", "lru", "lru"])


def python_package(setup: Setup) -> Iterator[Job]:
    package = setup.scratch / "package"
    subprocess.check_call([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", package, setup.source])
    script = Path(__file__).with_name("from_numpy.py")
    command: Arguments = ["env", f"PYTHONPATH={package}", sys.executable, script, setup.converted, str(setup.size)]
    yield Job("Python: `opt_misses` of a NumPy array", command, counts=setup.compare_counts, times_itself=True)


GROUPS: dict[str, Callable[[Setup], Iterator[Job]]] = {
    "main": main_job,
    "logs": web_logs,
    "defaults": defaults,
    "curve": curves,
    "five": five_policies,
    "proofs": proofs,
    "bytes": byte_bounds,
    "page": page,
    "python": python_package,
    "each": each_policy,
    "lifetimes": lifetimes,
    "learned": learned,
}
DEFAULT_GROUPS = [name for name in GROUPS if name not in ("each", "lifetimes", "learned")]
