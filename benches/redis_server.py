"""A private Redis server on loopback, for the test and the measurement that compare belady with the real thing."""

import contextlib
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import redis

LOOPBACK = "127.0.0.1"
_PATIENCE_SECONDS = 60


def _wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.02)


@contextlib.contextmanager
def _running(command: list[str], output: Path) -> Iterator[subprocess.Popen[bytes]]:
    with output.open("wb") as out, subprocess.Popen(command, stdout=out) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def server(folder: Path) -> Iterator[redis.Redis]:
    """Starts an empty server that saves nothing, and gives a client of it."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", LOOPBACK, "--port", str(port), "--save", "", "--dir", str(folder)]
    log = folder / "redis.log"
    with _running(command, log) as process:
        # The log, unlike a connection, shows that it is this server that got the port.
        _wait_until(lambda: process.poll() is not None or "Ready to accept" in log.read_text(), "redis-server")
        if process.poll() is not None:
            raise RuntimeError(f"redis-server did not start:\n{log.read_text()}")
        with redis.Redis(LOOPBACK, port) as client:
            yield client


@contextlib.contextmanager
def monitor(client: redis.Redis, capture: Path) -> Iterator[None]:
    """Captures the commands inside the block, as `redis-cli monitor > capture` does for a user."""
    port = client.get_connection_kwargs()["port"]
    with _running(["redis-cli", "-h", LOOPBACK, "-p", str(port), "monitor"], capture):
        _wait_until(lambda: capture.stat().st_size, "MONITOR to start")
        yield
        client.echo("end of capture")
        _wait_until(lambda: _ends_with(capture, b'"end of capture"\n'), "MONITOR to catch up")


def _ends_with(file: Path, ending: bytes) -> bool:
    with file.open("rb") as content:
        content.seek(max(0, file.stat().st_size - len(ending)))
        return content.read() == ending
