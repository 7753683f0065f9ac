"""How far `--system redis` is from a real server that has mixed value sizes, lifetimes and `maxmemory` all at once.

Each row starts its own redis-server on loopback, runs an application against it, and replays the MONITOR capture.
"""

import argparse
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import redis
import redis_server

KEYS = 50_000
LIFETIMES_SECONDS = (2, 10, 30, None)
READS_A_BATCH = 10
POLICIES = {"allkeys-lru": "redis-lru", "allkeys-lfu": "redis-lfu"}
MEBIBYTES = (2, 8)


@dataclass(frozen=True)
class Workload:
    """Zipf popularity. Each key has one log-normal size, with a median of 500 bytes, and one of the lifetimes."""

    reads: list[int]
    sizes: list[int]
    lifetimes: list[int | None]

    @classmethod
    def generate(cls, reads: int, seed: int) -> "Workload":
        random = np.random.default_rng(seed)
        popularity = np.arange(1, KEYS + 1) ** -0.9
        return cls(
            random.choice(KEYS, reads, p=popularity / popularity.sum()).tolist(),
            random.lognormal(np.log(500), 1, KEYS).clip(10, 16_000).astype(int).tolist(),
            [LIFETIMES_SECONDS[index] for index in random.integers(len(LIFETIMES_SECONDS), size=KEYS)],
        )

    def store(self, pipeline: redis.client.Pipeline, key: int) -> None:
        pipeline.set(name_of(key), b"v" * self.sizes[key], ex=self.lifetimes[key])

    def run(self, client: redis.Redis, rate: int) -> None:
        """Reads through the cache at no more than `rate` a second, and stores what it missed."""
        start, pipeline = time.monotonic(), client.pipeline(transaction=False)
        for first in range(0, len(self.reads), READS_A_BATCH):
            time.sleep(max(0, start + first / rate - time.monotonic()))
            batch = self.reads[first : first + READS_A_BATCH]
            for key in batch:
                pipeline.get(name_of(key))
            for key, value in zip(batch, pipeline.execute(), strict=True):
                if value is None:
                    self.store(pipeline, key)
            pipeline.execute()


def name_of(key: int) -> str:
    return f"item:{key}"


def used_memory(client: redis.Redis) -> int:
    return int(client.info("memory")["used_memory"])


def measure_overhead(workload: Workload, folder: Path) -> int:
    """What a key takes beyond its name and value, on a server of its own, as a user would find from INFO."""
    sample = range(10_000)
    with redis_server.server(folder) as client:
        empty = used_memory(client)
        for key in sample:
            # The lifetime is long here, so that nothing expires before it is measured.
            client.set(name_of(key), b"v" * workload.sizes[key], ex=workload.lifetimes[key] and 3600)
        content = sum(len(name_of(key)) + workload.sizes[key] for key in sample)
        return round((used_memory(client) - empty - content) / len(sample))


def simulated_misses(belady: Path, capture: Path, policy: str, size: int, overhead: int) -> int:
    command = [str(belady), "compare", str(capture), "--system", "redis", "-p", policy, "--baseline", policy]
    # The optimum's bracket is not of interest here, so it may stay wide.
    command += ["-s", f"{size}B", "--overhead", str(overhead), "--tolerance", "50", "--output", "json"]
    results = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))["results"]
    return int(next(row["misses"] for row in results if row["label"] == policy))


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run redis", description=__doc__)
    parser.add_argument("--belady", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--reads", type=int, default=200_000)
    parser.add_argument("--rate", type=int, default=3000, help="reads a second")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    workload = Workload.generate(arguments.reads, arguments.seed)
    with tempfile.TemporaryDirectory() as scratch:
        overhead = measure_overhead(workload, Path(scratch))
        print(f"{arguments.reads:,} reads; a key takes {overhead} bytes beyond its name and value.\n")
        print("| Policy | Room for keys | Seconds | Evicted | Expired | Real misses ", end="")
        print(f"| `--overhead {overhead}` | No overhead | No overhead, all of `maxmemory` |\n|---" + "|--:" * 8 + "|")
        for real_policy in POLICIES:
            for mebibytes in MEBIBYTES:
                cells = measure(arguments, workload, real_policy, mebibytes << 20, overhead, Path(scratch))
                print(f"| `{real_policy}` | {mebibytes} MiB |", " | ".join(cells), "|", flush=True)


def measure(
    arguments: argparse.Namespace, workload: Workload, real_policy: str, room: int, overhead: int, folder: Path
) -> list[str]:
    """`room` is what `maxmemory` leaves for keys, beyond what the empty server uses."""
    capture = folder / "monitor.txt"
    with redis_server.server(folder) as client, redis_server.monitor(client, capture):
        maxmemory = used_memory(client) + room
        client.config_set("maxmemory", maxmemory)
        client.config_set("maxmemory-policy", real_policy)
        start = time.monotonic()
        workload.run(client, arguments.rate)
        seconds, real = time.monotonic() - start, client.info("stats")
    cells = [f"{seconds:.0f}", *(f"{real[name]:,}" for name in ("evicted_keys", "expired_keys", "keyspace_misses"))]
    for size, bytes_each in ((room, overhead), (room, 0), (maxmemory, 0)):
        misses = simulated_misses(arguments.belady, capture, POLICIES[real_policy], size, bytes_each)
        cells.append(f"{misses:,} ({misses / real['keyspace_misses'] - 1:+.1%})")
    return cells


if __name__ == "__main__":
    main()
