"""libcachesim 0.3.5 at its best: a converted file, its fastest hashpower, start-up not counted."""

import time
from dataclasses import dataclass
from pathlib import Path

import libcachesim

CLASSES: dict[str, str] = {
    "opt": "Belady",
    "lru": "LRU",
    "fifo": "FIFO",
    "clock": "Clock",
    "lfu": "LFU",
    "arc": "ARC",
    "lirs": "LIRS",
    "2q": "TwoQ",
    "slru": "SLRU",
    "sieve": "Sieve",
    "s3fifo": "S3FIFO",
    "wtinylfu": "WTinyLFU",
    "lru-k": "LRUK",
    "gdsf": "GDSF",
    "lfuda": "LFUDA",
    "clock-pro": "ClockPro",
    "random": "Random",
    "clock2q-plus": "Clock2QPlus",
    "mq": "MQ",
    "lhd": "LHD",
    "hyperbolic": "Hyperbolic",
    "lecar": "LeCaR",
}

# Here the peer follows other rules or draws other numbers; see docs/policies.md and docs/research-policies.md.
COUNTS_DIFFER: frozenset[str] = frozenset(
    {"lirs", "wtinylfu", "lfuda", "clock-pro", "random", "lhd", "hyperbolic", "lecar"}
)


@dataclass(frozen=True)
class PeerRun:
    seconds: float
    cpu_seconds: float
    misses: int


class Peer:
    def __init__(self, oracle_general: Path, size: int) -> None:
        self.path = oracle_general
        self.requests = oracle_general.stat().st_size // 24
        self.size = size
        powers = (size.bit_length() + extra for extra in (0, 2, 4))
        self.hashpower = min(powers, key=lambda power: self._run("lru", power).seconds)

    def run(self, policy: str) -> PeerRun:
        return self._run(policy, self.hashpower)

    def _run(self, policy: str, hashpower: int) -> PeerRun:
        parameters = libcachesim.ReaderInitParam(ignore_obj_size=True)
        reader = libcachesim.TraceReader(str(self.path), libcachesim.TraceType.ORACLE_GENERAL_TRACE, parameters)
        cache = getattr(libcachesim, CLASSES[policy])(self.size, hashpower=hashpower)
        start, cpu_start = time.perf_counter(), time.process_time()
        miss_ratio, _ = cache.process_trace(reader)
        return PeerRun(time.perf_counter() - start, time.process_time() - cpu_start, round(miss_ratio * self.requests))
