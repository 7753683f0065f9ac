"""The physical limit of any job: the time to read its file once, and do nothing with it."""

import mmap
import time
from pathlib import Path

CHUNK_BYTES = 256 << 10


def seconds_to_read(path: Path) -> float:
    # A mapping starts on a page, and the system copies fastest to there.
    with path.open("rb", buffering=0) as file, mmap.mmap(-1, CHUNK_BYTES) as buffer:
        start = time.perf_counter()
        while file.readinto(buffer):
            pass
        return time.perf_counter() - start
