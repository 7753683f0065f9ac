"""Rewrites peer_counts.csv, which peer.rs checks. It needs `pip install libcachesim==0.3.5`."""

import csv
import struct
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import libcachesim as peer

REQUESTS = 10_000
TRACES = ["skewed", "drifting", "looping"]
SIZES = ["1", "4", "20", "101", "500", "30000B", "250000B"]

POLICIES: dict[str, Callable[[int], Any]] = {
    "lru": peer.LRU,
    "fifo": peer.FIFO,
    "sieve": peer.Sieve,
    "clock": peer.Clock,
    "clock:bits=2": lambda size: peer.Clock(size, n_bit_counter=2),
    "lfu": peer.LFU,
    "arc": peer.ARC,
    "2q": peer.TwoQ,
    "slru": peer.SLRU,
    "s3fifo": peer.S3FIFO,
    "lru-k": peer.LRUK,
    "gdsf": peer.GDSF,
    "belady": peer.Belady,
    "lru:admit=second": lambda size: peer.LRU(size, admissioner=peer.BloomFilterAdmissioner()),
}

# Below these sizes the peer stores nothing, or aborts.
LEAST_SIZE = {"2q": 4, "slru": 4, "s3fifo": 20}


def scramble(number: int) -> int:
    mixed = (number + 1) * 0x9E3779B97F4A7C15 % 2**64
    return (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9 % 2**64 >> 32


def key_at(kind: str, index: int) -> int:
    skewed = (scramble(2 * index) % 2000) >> (scramble(2 * index + 1) % 8)
    if kind == "drifting":
        return skewed + index // 20
    if kind == "looping" and index % 1000 < 600:
        return 5000 + index % 300
    return skewed


def write_trace(kind: str, path: Path) -> None:
    """Writes the oracleGeneral format: time, key, size and next use."""
    next_uses: dict[int, int] = {}
    records = []
    for index in reversed(range(REQUESTS)):
        key = key_at(kind, index)
        size = 1 + ((scramble(key) % 4096) >> (key % 6))
        records.append(struct.pack("<IQIq", index, key + 1, size, next_uses.get(key, -1)))
        next_uses[key] = index + 1
    path.write_bytes(b"".join(reversed(records)))


def misses(policy: str, path: Path, size: str) -> int | None:
    capacity = int(size.rstrip("B"))
    if capacity < LEAST_SIZE.get(policy, 1):
        return None
    parameters = peer.ReaderInitParam(ignore_obj_size=not size.endswith("B"))
    reader = peer.TraceReader(str(path), peer.TraceType.ORACLE_GENERAL_TRACE, parameters)
    miss_ratio: float = POLICIES[policy](capacity).process_trace(reader)[0]
    return round(miss_ratio * REQUESTS)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Path(__file__).with_suffix(".csv").open("w") as out:
        table = csv.writer(out, lineterminator="\n")
        table.writerow(["policy", "trace", *SIZES])
        for kind in TRACES:
            path = Path(folder, kind)
            write_trace(kind, path)
            for policy in POLICIES:
                table.writerow([policy, kind, *(misses(policy, path, size) for size in SIZES)])


if __name__ == "__main__":
    main()
