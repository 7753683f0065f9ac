"""Times `belady.opt_misses` on the keys of an oracleGeneral file, once they are in a NumPy array."""

import json
import sys
import time

import numpy as np
from belady import opt_misses

RECORD = np.dtype([("time", "<u4"), ("id", "<u8"), ("size", "<u4"), ("next", "<i8")])


def main(path: str, size: int) -> None:
    keys = np.fromfile(path, RECORD)["id"].copy()
    start = time.perf_counter()
    misses = opt_misses(keys, size)
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "results": [{"policy": "opt", "size": size, "misses": misses}]}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
