"""The made-up traffic of a small shop, sent to a Redis or an nginx on this machine.

Customers ask for a few products often and for most of them rarely. A crawler asks for each old product once.
"""

import argparse
import http.client
import itertools
import random
import socket
import time
from collections.abc import Iterator
from pathlib import Path

LOOPBACK = "127.0.0.1"
PRODUCTS = 4000
REQUESTS = 24_000
REQUESTS_A_SECOND = 400
CRAWLER_SHARE = 0.1
REDIS_LIFETIME_SECONDS = 30
REDIS_VALUE_BYTES = 1000


def products() -> Iterator[int]:
    """The product of each request, given out at a steady rate."""
    draws = random.Random(1)
    popularity = list(itertools.accumulate(1 / rank for rank in range(1, PRODUCTS + 1)))
    old_products = itertools.count(PRODUCTS)
    start = time.monotonic()
    for request in range(REQUESTS):
        time.sleep(max(0, start + request / REQUESTS_A_SECOND - time.monotonic()))
        if draws.random() < CRAWLER_SHARE:
            yield next(old_products)
        else:
            yield draws.choices(range(PRODUCTS), cum_weights=popularity)[0]


def use_redis(port: int) -> None:
    """Reads each product through the cache, and stores it after a miss."""
    with socket.create_connection((LOOPBACK, port)) as server, server.makefile("rb") as replies:
        for product in products():
            server.sendall(f"GET product:{product}\r\n".encode())
            if replies.readline() == b"$-1\r\n":
                value = "x" * REDIS_VALUE_BYTES
                server.sendall(f"SET product:{product} {value} EX {REDIS_LIFETIME_SECONDS}\r\n".encode())
            # The value after a hit, or the OK after the store.
            replies.readline()


def use_nginx(port: int, origin: Path) -> None:
    """Fetches each product's picture, after putting it in the origin server's folder."""
    origin.mkdir(exist_ok=True)
    server = http.client.HTTPConnection(LOOPBACK, port)
    for product in products():
        picture = origin / f"{product}.jpg"
        if not picture.exists():
            picture.write_bytes(bytes(round(random.Random(product).lognormvariate(9.5, 1))))
        server.request("GET", f"/img/{picture.name}")
        server.getresponse().read()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("server", choices=["redis", "nginx"])
    parser.add_argument("port", type=int)
    arguments = parser.parse_args()
    if arguments.server == "redis":
        use_redis(arguments.port)
    else:
        use_nginx(arguments.port, Path("origin"))
