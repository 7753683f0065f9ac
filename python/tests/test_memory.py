"""Running out of memory is a LimitError, and the interpreter goes on."""

import subprocess
import sys

import pytest

SCRIPT = """
import contextlib, itertools, resource, sys
import belady, numpy as np

keys = np.arange(8_000_000)
jobs = {
    "read": lambda: belady.read("huge.lis"),
    "compare": lambda: belady.compare("huge.lis", threads=2),
    "schedule": lambda: belady.schedule("huge.lis", 10),
    "integers": lambda: belady.compare(keys, threads=2),
    "opt of integers": lambda: belady.opt_misses(keys, 10),
    "curve of integers": lambda: belady.curve(keys, threads=2),
    "objects": lambda: belady.opt_misses(map(str, itertools.count()), 10),
    "a view of endless numbers": lambda: belady.next_use(np.broadcast_to(np.int8(1), 10**12)),
}
belady.compare([1, 2])
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (120 << 20), resource.RLIM_INFINITY))
for name, job in jobs.items():
    try:
        job()
    except belady.LimitError as error:
        assert "memory" in str(error), error
    else:
        sys.exit(f"{name} fitted")
assert [type(error) for error in belady.sweep("huge.lis").errors.values()] == [belady.LimitError]
print(belady.opt_misses(list("abcdacdbc"), 3))

# With almost nothing left, not even the threads and buffers fit.
for megabytes in (3, 10, 30):
    in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + (megabytes << 20), resource.RLIM_INFINITY))
    for job in (belady.compare, belady.curve, belady.info):
        with contextlib.suppress(belady.LimitError):
            job("huge.lis")
            sys.exit(f"{job.__name__} fitted")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_a_trace_too_large_for_memory_is_a_limit_error(tmp_path):
    # These stand for 2 billion requests, which is within the limit on their number.
    (tmp_path / "huge.lis").write_text("".join(f"{line * 4_000_000} 4000000 0 {line}\n" for line in range(500)))
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "5\n"), done.stderr
