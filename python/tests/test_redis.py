"""A real Redis server's own miss count comes back from its MONITOR output."""

import os
import random
import shutil
import time

import belady
import pytest
import redis_server


@pytest.fixture
def client(tmp_path):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("BELADY_REQUIRE_REDIS") else pytest.skip)("no redis-server on PATH")
    with redis_server.server(tmp_path) as client:
        yield client


def run_application(client):
    """Reads through the cache, and stores what it missed with a lifetime. Now and then it changes a key."""
    draw = random.Random(1)
    for step in range(8000):
        key, lifetime_ms = f"user:{int(400 * draw.random() ** 2)}", draw.choice([40, 150, 600])
        if client.get(key) is None:
            client.set(key, "value", px=lifetime_ms, nx=draw.random() < 0.3)
        elif draw.random() < 0.05:
            client.delete(key)
        elif draw.random() < 0.05:
            client.pexpire(key, lifetime_ms)
        elif draw.random() < 0.05:
            client.set(key, "newer", keepttl=True)
        if step % 400 == 0:  # Lifetimes must run out on the fastest machine too.
            time.sleep(0.05)


def test_the_servers_own_miss_count_comes_back_within_one_percent(client, tmp_path):
    capture = tmp_path / "monitor.txt"
    with redis_server.monitor(client, capture):
        run_application(client)
    real = client.info("stats")

    found = belady.compare(capture, system="redis", sizes=1000)
    [summary] = found.summary
    assert found.trace["requests"] == real["keyspace_hits"] + real["keyspace_misses"]
    assert summary["baseline"] == "redis-lru"
    assert summary["misses"] == pytest.approx(real["keyspace_misses"], rel=0.01)
    assert summary["expired_misses"] > summary["cold_misses"]
    assert summary["invalidated_misses"] > 0
