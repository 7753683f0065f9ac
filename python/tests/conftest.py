import subprocess
import sys

import numpy as np
import pytest


@pytest.fixture
def command(tmp_path):
    """Runs the package's `belady` command in a scratch folder."""

    def run(*arguments, code=0):
        line = [sys.executable, "-m", "belady", *map(str, arguments)]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture
def traces(tmp_path):
    paths = [str(tmp_path / f"trace{seed}") for seed in range(6)]
    for seed, path in enumerate(paths):
        np.savetxt(path, np.random.default_rng(seed).zipf(1.3, 2000) % 9999, "%d")
    return paths
