"""The sweeps whose results release 0.1.0 (commit 8904ac2, on Python 3.11) saved in `sweep/`. Never regenerate those.

The other files here are copies of the ones in `crates/belady-cli/tests/command/stored`.
"""

from collections import OrderedDict

import belady

# A result is saved under its trace's absolute path. On Linux, these lead into the current folder, wherever that is.
TRACES = ["/proc/self/cwd/trace.txt", "/proc/self/cwd/objects.csv"]
MODIFIED_NS = 1_700_000_000 * 10**9


class PlainLru(belady.Policy):
    def __init__(self, size):
        self.order = OrderedDict()

    def hit(self, key):
        self.order.move_to_end(key)

    def evict(self, incoming):
        return self.order.popitem(last=False)[0]

    def insert(self, key):
        self.order[key] = None


def evicting_at(index):
    class WithClosure(belady.Policy):
        def __init__(self, size):
            self.keys = []

        def evict(self, incoming):
            return self.keys.pop(index)

        def insert(self, key):
            self.keys.append(key)

    return WithClosure


CALLS = {
    "defaults": {"paths": TRACES[:1], "sizes": 5},
    "options": {
        "paths": TRACES[1:],
        "policies": ["lru,fifo"],
        "sizes": ["100kB"],
        "warmup": 10,
        "seed": 3,
        "key_column": "key",
        "limit": 100,
        "header": True,
    },
    "class": {"paths": TRACES[:1], "policies": [PlainLru], "sizes": 5},
    "closure": {"paths": TRACES[:1], "policies": [evicting_at(0)], "sizes": 5},
}
FLAGS = "-p lru -p arc -s 5 --bypass --seed 2 --tolerance 0.5 --limit 100 --key-column key --header --skip-bad"
