"""Times belady's prefix curves beside kvcache-simulator, checks that their counts agree, and prints a Markdown table.

The trace must state its `block_size` and list full blocks only: the peer also caches a last block that is not full.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from process import ProcessRun, measure

MODEL = "llama-3.1-8b"
BUDGETS_GIB = [2**power for power in range(12)]
OUR_RUNS = 7


def unpacked(trace: Path, folder: Path) -> Path:
    """Neither program should be timed on decompression, and the peer cannot read zstd."""
    if trace.suffix != ".zst":
        return trace
    plain = folder / trace.stem
    subprocess.run(["zstd", "--quiet", "--decompress", trace, "-o", plain], check=True)
    return plain


def peer_command(trace: Path) -> list[str | Path]:
    budgets = ",".join(map(str, BUDGETS_GIB))
    options = ["--model", MODEL, "--budgets-gib", budgets, "--policies", "lru,optimal", "--format", "json"]
    return [sys.executable, "-m", "kvcache_sim", "run", "--trace", trace, *options]


def hit_tokens(belady: Path, trace: Path, sizes: list[int]) -> list[dict[str, int]]:
    """The hits of the peer's policies. Its optimum may drop the running prompt."""
    command: list[str | Path] = [belady, "curve", trace, "--prefix", "--bypass", "-s", ",".join(map(str, sizes))]
    rows = csv.DictReader(subprocess.check_output([*command, "--output", "csv"], text=True).splitlines())
    return [{"lru": int(row["lru_hit_tokens"]), "optimal": int(row["opt_hit_tokens"])} for row in rows]


def check_counts(belady: Path, trace: Path, folder: Path, theirs: dict[str, Any]) -> int:
    """Returns how many counts were compared.

    The peer plans for the whole trace and counts its second half. Neither policy's hits depend on later prompts, so
    that is the hits of the whole trace less those of its first half.
    """
    first_half = folder / "first-half.jsonl"
    first_half.write_text("".join(trace.read_text().splitlines(keepends=True)[: theirs["metadata"]["warmupRequests"]]))
    points = theirs["points"]
    if not points:
        sys.exit("the peer reports no size for this trace, so there is nothing to compare")
    sizes = [point["cacheBlocks"] for point in points]
    pairs = zip(points, hit_tokens(belady, trace, sizes), hit_tokens(belady, first_half, sizes), strict=True)
    for point, whole, first in pairs:
        for policy, result in point["results"].items():
            if (ours := whole[policy] - first[policy]) != result["hitTokens"]:
                sys.exit(f"{policy} at {point['gib']} GiB: {ours} hit tokens here, {result['hitTokens']} in the peer")
    return sum(len(point["results"]) for point in points)


def row(name: str, runs: list[ProcessRun], peer: ProcessRun) -> str:
    cpu, wall = median(run.cpu_seconds for run in runs), median(run.seconds for run in runs)
    peak = max(run.peak_bytes for run in runs) / 1e6
    return f"| {name} | {cpu:.3f} s | {wall:.3f} s | {peak:.0f} MB | {peer.cpu_seconds / cpu:.0f}x |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("belady", type=Path, help="the binary to time")
    parser.add_argument("trace", type=Path, help="JSON lines in Mooncake's layout; zstd is unpacked first")
    arguments = parser.parse_args()
    belady = arguments.belady.resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trace = unpacked(arguments.trace, folder)
        # The peer compiles its core on first use, which must not be timed.
        measure([*peer_command(trace), "--max-records", "10"])
        peer = measure(peer_command(trace))
        ours = [measure([belady, "curve", trace, "--prefix", "--output", "csv"]) for _ in range(OUR_RUNS)]
        agreeing = check_counts(belady, trace, folder, json.loads(peer.output))
    sizes = len(ours[0].output.splitlines()) - 1
    print(f"| OPT and LRU on {trace.name} | CPU | Wall | Memory | Faster in CPU |\n|---|--:|--:|--:|--:|")
    print(row(f"kvcache-simulator, {len(BUDGETS_GIB)} sizes", [peer], peer))
    print(row(f"belady, all {sizes:,} sizes", ours, peer))
    print(f"\nAll {agreeing} counts of hit tokens that both give are equal.")


if __name__ == "__main__":
    main()
