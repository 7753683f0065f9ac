"""Writes a trace's first requests as web logs, so that reading them can be timed."""

import struct
import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

REQUESTS = 5_000_000
START = 1_700_000_000
AGENT = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"

# Takes a request's time, path and size.
LineWriter = Callable[[int, str, int], str]


def json_line(seconds: int, path: str, size: int) -> str:
    return f'{{"time":{seconds},"method":"GET","url":"https://cdn.example.com{path}","status":200,"size":{size}}}\n'


def combined_line(seconds: int, path: str, size: int) -> str:
    date = time.strftime("%d/%b/%Y:%H:%M:%S +0000", time.gmtime(seconds))
    return f'192.0.2.{size % 250 + 1} - - [{date}] "GET {path} HTTP/1.1" 200 {size} "-" "{AGENT}"\n'


def requests_of(oracle_general: Path) -> Iterator[tuple[int, str, int]]:
    for seconds, key, size, _ in islice(struct.iter_unpack("<IQIq", oracle_general.read_bytes()), REQUESTS):
        yield START + seconds, f"/assets/{key % 97}/{key:x}.jpg", size


def write(oracle_general: Path, log: Path, line: LineWriter) -> Path:
    """A log that is there already is kept, so that every build reads the same one."""
    if not log.exists():
        with log.open("w") as out:
            out.writelines(line(*request) for request in requests_of(oracle_general))
    return log
