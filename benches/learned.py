"""Measures how much of the gap from LRU to OPT `learned` closes: python3 benches/learned.py TRACES [GROUP...]

TRACES is a folder with the files named below; docs/research-policies.md says where they come from.
"""

import argparse
import json
import statistics
import subprocess
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    trace: str
    options: str = ""
    sizes: str = "1%,5%,20%,50%"


FIRST_MILLION = "--limit 1000000"
GROUPS = {
    # The only cases that were looked at while the policy was designed and its constants were chosen.
    "tuning": [
        Case("OLTP.lis.zst", "", "2000,10000"),
        Case("P3.lis.zst", FIRST_MILLION, "10000,50000"),
        Case("orm-busy.trace.xz", f"--format cache2k {FIRST_MILLION}", "1000,10000"),
        Case("web07.trace.xz", "--format cache2k", "300,2000"),
        Case("twitter_cluster52_10m.csv.zst", FIRST_MILLION, "2000,15000"),
        Case("multi2.trace.gz", "", "600,1800"),
        Case("cloudPhysicsIO.txt", "", "1000,5000"),
    ],
    "held-out": [
        *(Case(f"{name}.trace.gz") for name in ("cpp", "cs", "gli", "loop", "multi1", "sprite")),
        Case("gcc.trace.gz", "--block-size 1"),
        Case("cdn-synthetic.tr.xz"),
        Case("webcachesim-test.tr"),
        Case("conversation_trace.jsonl"),
        Case("weka50.jsonl.zst", FIRST_MILLION),
        Case("weka710.jsonl.zst", FIRST_MILLION),
        Case("moe-qwen.route.csv.zst", "--key-column layer,expert"),
        Case("redis-lifetimes.log.zst"),
        Case("memcached-watch.log.zst"),
        Case("nginx-valid-3s.log.zst"),
        Case("nginx-valid-6s-inactive-2s.log.zst"),
    ],
}
# A share of a gap of a few misses is noise. Such cases are shown, and left out of the means.
LEAST_GAP = 100


def misses_by_size(binary: Path, folder: Path, case: Case, policies: list[str], seed: int) -> dict[int, dict[str, int]]:
    command = [str(binary), "compare", str(folder / case.trace), *case.options.split(), "-s", case.sizes]
    command += ["-p", ",".join(["lru", *policies]), "--seed", str(seed), "--output", "json"]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    misses: dict[int, dict[str, int]] = {}
    for row in json.loads(output)["results"]:
        misses.setdefault(row["size"], {})[row["label"]] = row["misses"]
    return misses


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_group(binary: Path, folder: Path, cases: list[Case], policies: list[str], seed: int) -> None:
    print_row(["Trace", "Size", *policies])
    print_row(["---", *["--:"] * (len(policies) + 1)])
    rated: list[list[float]] = []
    for case in cases:
        for size, misses in misses_by_size(binary, folder, case, policies, seed).items():
            gap = misses["lru"] - misses["opt"]
            if gap < LEAST_GAP:
                print_row([case.trace, str(size), *[f"gap of {gap}"] * len(policies)])
                continue
            rated.append([100 * (misses["lru"] - misses[policy]) / gap for policy in policies])
            print_row([case.trace, str(size), *(f"{share:.1f}" for share in rated[-1])])
    for name, average in (("Mean", statistics.mean), ("Median", statistics.median)):
        print_row([f"{name} of {len(rated)}", "", *(f"{average(column):.1f}" for column in zip(*rated, strict=True))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path)
    parser.add_argument("groups", nargs="*", default=list(GROUPS), help=" or ".join(GROUPS))
    parser.add_argument("--binary", type=Path, default=Path("target/release/belady"))
    parser.add_argument("--policies", default="learned,s3fifo,lirs", help="labels, as belady prints them")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no group {min(unknown)!r}; there are {' and '.join(GROUPS)}")
    for group in arguments.groups:
        print(f"\nPercent of the gap closed, {group}\n")
        print_group(arguments.binary, arguments.traces, GROUPS[group], arguments.policies.split(","), arguments.seed)


if __name__ == "__main__":
    main()
