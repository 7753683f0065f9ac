import subprocess
import sys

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
