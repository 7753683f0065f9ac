"""What importing the package loads, and when."""

import subprocess
import sys

import belady
import pytest


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()


def test_the_command_starts_without_numpy():
    script = "import sys; from belady.__main__ import main; sys.argv[1:] = ['--version']; main()"
    assert printed_by(script + "; print('numpy' in sys.modules)") == [f"belady {belady.__version__}", "False"]


@pytest.mark.parametrize("listing", ["import belady; names = dir(belady)", "from belady import *; names = dir()"])
def test_every_public_name_is_listed_before_any_is_used(listing):
    assert (
        {"compare", "Policy", "NEVER"} <= set(belady.__all__) <= set(printed_by(listing + "; print(*names)")[0].split())
    )


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="has no attribute 'comapre'"):
        _ = belady.comapre
