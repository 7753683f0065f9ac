"""What release 0.1.0 wrote still opens."""

import json
import os
import runpy
import shutil
import sys
from pathlib import Path

import belady
import pytest

STORED = Path(__file__).with_name("stored")
SWEEPS = runpy.run_path(str(STORED / "stored_sweeps.py"))

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="the stored paths lead through /proc")
needs_same_bytecode = pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a class is known by its bytecode")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for trace in SWEEPS["TRACES"]:
        os.utime(trace, ns=(SWEEPS["MODIFIED_NS"],) * 2)
    return tmp_path / "sweep"


def saved_results(folder):
    return [json.loads(file.read_text())["result"] for file in folder.iterdir()]


def test_a_stored_schedule_and_certificate_still_prove_the_optimum():
    verdict = belady.verify(
        STORED / "trace.txt", 5, schedule=STORED / "opt.csv", certificate=STORED / "certificate.json"
    )
    assert (verdict.valid, verdict.loads, verdict.json["certificate"]["proved"]) == (True, 102, 102)


@needs_linux
@pytest.mark.parametrize("name", ["defaults", "options", pytest.param("class", marks=needs_same_bytecode)])
def test_a_stored_sweep_is_reused(folder, name):
    stored, call = saved_results(folder), SWEEPS["CALLS"][name]
    with pytest.warns(belady.SweepWarning, match=r"from belady 0\.1\.0.*rerun_outdated=True"):
        found = belady.sweep(results=folder, **call)
    assert found.reused == call["paths"]
    assert found.comparisons[call["paths"][0]] in stored
    assert found.summary.rows


@needs_linux
def test_the_command_reuses_a_stored_sweep(folder, command):
    done = command("sweep", SWEEPS["TRACES"][1], *SWEEPS["FLAGS"].split(), "--results", folder)
    assert "1 compared (1 from saved results)" in done.stdout
    assert "--rerun-outdated" in done.stderr


@needs_linux
@pytest.mark.filterwarnings("error")
def test_a_stored_sweep_can_be_run_again_and_is_then_current(folder):
    call = SWEEPS["CALLS"]["class"]
    assert belady.sweep(results=folder, rerun_outdated=True, **call).reused == []
    assert belady.sweep(results=folder, rerun_outdated=True, **call).reused == call["paths"]


@needs_linux
def test_a_stored_result_is_not_reused_for_a_class_that_it_may_not_belong_to(folder):
    call = SWEEPS["CALLS"]["closure"] | {"policies": SWEEPS["evicting_at"](-1)}
    found = belady.sweep(results=folder, **call)
    assert (found.reused, found.comparisons) == ([], belady.sweep(**call).comparisons)
