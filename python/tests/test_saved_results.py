"""A saved result is reused only if running again would give the same."""

import json
import subprocess
import sys
import types

import belady
import numpy as np
import pytest

BASE = """
import functools, heapq, random
from dataclasses import dataclass
import belady, numpy as np

class Base(belady.Policy):
    def __init__(self, size):
        self.keys = []

    def insert(self, key):
        self.keys.append(key)

    def evict(self, incoming):
        return self.keys.pop(self.index())
"""

# Each defines `Mine`, which evicts the resident at INDEX.
WAYS_TO_HOLD_A_PARAMETER = {
    "closure": "def make(n):\n class Mine(Base):\n  def index(self): return n\n return Mine\nMine = make(INDEX)",
    "lambda constant": "class Mine(Base):\n def index(self): return (lambda: INDEX)()",
    "keyword default": "class Mine(Base):\n def index(self, *, n=INDEX): return n",
    "list attribute": "class Mine(Base):\n n = [INDEX]\n def index(self): return self.n[0]",
    "dict attribute": "class Mine(Base):\n n = {'a': {INDEX, 'x'}}\n def index(self): return -(-1 in self.n['a'])",
    "array attribute": "class Mine(Base):\n n = np.full(2000, 0); n[900] = INDEX\n def index(self): return self.n[900]",
    "global": "N = INDEX\nclass Mine(Base):\n def index(self): return N",
    "helper": "def helper(): return INDEX\nclass Mine(Base):\n def index(self): return helper()",
    "cached helper": "@functools.cache\ndef helper(): return INDEX\nclass Mine(Base):\n index = lambda self: helper()",
    "parent": "class P(Base):\n index = lambda _: INDEX\nclass Mine(P):\n def index(self): return super().index()",
    "property": "class Mine(Base):\n n = property(lambda self: INDEX)\n def index(self): return self.n",
    "class method": "class Mine(Base):\n @classmethod\n def index(cls): return INDEX",
    "partial": "class Mine(Base):\n index = staticmethod(functools.partial(int, INDEX))",
    "dataclass": "@dataclass\nclass C:\n n: int\nclass Mine(Base):\n c = C(INDEX)\n def index(self): return self.c.n",
    "slots": "class C:\n __slots__ = ('n',)\nc = C(); c.n = INDEX\nclass Mine(Base):\n def index(self): return c.n",
    "library": "class Mine(Base):\n def index(self): return heapq.nsmallest(1, [INDEX, random.Random(1).random()])[0]",
    "alias": "choose = [max, min][INDEX]\nclass Mine(Base):\n def index(self): return choose(0, -1)",
}


@pytest.fixture
def define(monkeypatch):
    def define(source, index):
        module = types.ModuleType("users_policies")
        monkeypatch.setitem(sys.modules, module.__name__, module)
        exec(BASE + source.replace("INDEX", str(index)), vars(module))
        return module.Mine

    return define


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", WAYS_TO_HOLD_A_PARAMETER)
def test_a_policy_runs_again_exactly_when_its_parameter_changed(way, define, traces, tmp_path):
    def swept(index):
        found = belady.sweep(traces[0], define(WAYS_TO_HOLD_A_PARAMETER[way], index), 10, results=tmp_path / "saved")
        return found.rows[1]["misses"], bool(found.reused)

    fifo = belady.compare(traces[0], policies="fifo", sizes=10).rows[1]["misses"]
    assert [swept(0), swept(0)] == [(fifo, False), (fifo, True)]
    misses, reused = swept(-1)
    assert (misses != fifo, reused) == (True, False)


def test_a_policy_is_recognised_by_another_process_and_follows_the_modules_that_it_uses(traces, tmp_path):
    source = WAYS_TO_HOLD_A_PARAMETER["dict attribute"].replace("INDEX", "'y', 'z'").replace("return", "return own.N +")
    report = f"print(len(belady.sweep({traces[0]!r}, Mine, 10, results='saved').reused))"
    (tmp_path / "script.py").write_text(f"import own\n{BASE}\n{source}\n{report}")

    def reused(index, hash_seed):
        (tmp_path / "own.py").write_text(f"N = {index}")
        line = ["env", f"PYTHONHASHSEED={hash_seed}", sys.executable, "-B", "script.py"]
        return int(subprocess.check_output(line, cwd=tmp_path))

    assert [reused(0, hash_seed=1), reused(0, hash_seed=2), reused(-1, hash_seed=2)] == [0, 1, 0]


@pytest.mark.parametrize(
    "source",
    [
        "import os\nclass Mine(Base):\n def index(self): return int(os.environ.get('N', 0))",
        "from os import getenv\nclass Mine(Base):\n def index(self): return int(getenv('N', 0))",
        "class Mine(Base):\n def index(self):\n  import os\n  return int(os.getenv('N', 0))",
        "class Mine(Base):\n def index(self): return 0 if self else open('n')",
        "class Mine(Base):\n def index(self): return 0 if self else np.load('n')",
        "import pathlib\nfile = pathlib.Path('n')\nclass Mine(Base):\n def index(self): return int(file.exists())",
    ],
)
def test_a_policy_that_can_look_outside_always_runs_again(source, define, traces, tmp_path):
    for _ in range(2):
        with pytest.warns(belady.SweepWarning, match="no saved result is reused"):
            found = belady.sweep(traces[0], define(source, 0), 10, results=tmp_path / "saved")
        assert (found.reused, found.failures) == ([], {})


def test_a_result_of_another_version_is_reused_with_a_warning_or_run_again(traces, tmp_path):
    call = {"paths": traces[:2], "policies": "lru", "results": tmp_path / "saved"}
    belady.sweep(**call)
    file = next((tmp_path / "saved").glob("trace1-*"))
    saved = json.loads(file.read_text())
    assert saved["engine"] == belady.__version__
    file.write_text(json.dumps(saved | {"engine": "9.9.9"}))
    with pytest.warns(belady.SweepWarning, match=r"1 of the reused results came from belady 9\.9\.9"):
        assert belady.sweep(**call).reused == traces[:2]
    assert belady.sweep(**call, rerun_outdated=True).reused == traces[:1]
    assert json.loads(file.read_text()) == saved


def test_numpy_numbers_are_the_same_settings_as_pythons(traces, tmp_path):
    own = {"seed": 3, "repeats": 2, "limit": 900, "warmup": 5, "sizes": [8, 16], "tolerance": 0.1, "bypass": True}
    numpys = {name: np.array(value)[()] for name, value in own.items()} | {"tolerance": np.float32(0.1)}
    first = belady.sweep(traces[0], "random", results=tmp_path / "saved", **numpys)
    assert belady.sweep(traces[0], "random", results=tmp_path / "saved", **own).reused == traces[:1]
    assert first.comparisons[traces[0]] == belady.compare(traces[0], policies="random", **own).json
    assert belady.compare(traces[0], policies="random", threads=np.int8(1), **numpys).json in first.comparisons.values()
