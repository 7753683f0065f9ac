"""Times belady's prefix curves beside kvcache-simulator, checks that their counts agree, and prints a Markdown table.

The trace must state its `block_size` and list full blocks only: the peer also caches a last block that is not full.
"""

import argparse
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


def curves(belady: Path, trace: Path, sizes: list[int]) -> Any:
    """The peer's optimum may drop the running prompt, so ours must bypass too."""
    command: list[str | Path] = [belady, "curve", trace, "--prefix", "--bypass", "-s", ",".join(map(str, sizes))]
    return json.loads(subprocess.check_output([*command, "--output", "json"]))


def check_counts(belady: Path, trace: Path, folder: Path, theirs: dict[str, Any]) -> int:
    """Returns how many counts were compared.

    The peer plans for the whole trace and counts its second half. Neither policy's hits depend on later prompts, so
    that is the hits of the whole trace less those of its first half.
    """
    first_half = folder / "first-half.jsonl"
    first_half.write_text("".join(trace.read_text().splitlines(keepends=True)[: theirs["metadata"]["warmupRequests"]]))
    sizes = [point["cacheBlocks"] for point in theirs["points"]]
    if not sizes:
        sys.exit("the peer reports no size for this trace, so there is nothing to compare")
    whole, start = curves(belady, trace, sizes), curves(belady, first_half, sizes)
    compared = 0
    for point, of_whole, of_start in zip(theirs["points"], whole["curve"], start["curve"], strict=True):
        fields = {"optimal": "opt_hit_tokens"}
        # On a prompt longer than the cache, the peer's LRU evicts the block that it has just loaded.
        if point["cacheBlocks"] >= whole["trace"]["longest_prompt_blocks"]:
            fields["lru"] = "lru_hit_tokens"
        for policy, field in fields.items():
            ours, peers = of_whole[field] - of_start[field], point["results"][policy]["hitTokens"]
            if ours != peers:
                sys.exit(f"{policy} at {point['gib']} GiB: {ours} hit tokens here, {peers} in the peer")
            compared += 1
    return compared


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
    print(f"\nAll {agreeing} counts of hit tokens for the same cache are equal.")


if __name__ == "__main__":
    main()
