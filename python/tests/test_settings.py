"""Each setting is declared once, in the job layer, and reaches Python and `belady sweep` from there."""

import inspect
import json
import re

import belady
import pytest
from belady import _options
from belady._settings import settings_of

PYTHONS_OWN = {"keys", "paths", "threads", "html", "options", *_options.Columns.__annotations__}


@pytest.mark.parametrize(
    ("function", "job", "typed", "own"),
    [
        (belady.read, "read", _options.ReadOptions, {"initial"}),
        (belady.compare, "compare", _options.CompareOptions, set()),
        (belady.info, "info", _options.InfoOptions, set()),
        (belady.curve, "curve", _options.CurveOptions, set()),
        (belady.schedule, "one_cache", _options.CacheOptions, {"policy", "seed"}),
        (belady.explain, "one_cache", _options.CacheOptions, {"policies", "seed", "from_", "to"}),
        (belady.verify, "one_cache", _options.CacheOptions, {"schedule", "certificate"}),
    ],
)
def test_type_checkers_are_told_of_exactly_the_job_layers_settings(function, job, typed, own):
    keywords = {*inspect.signature(function).parameters, *typed.__annotations__} - PYTHONS_OWN - own
    # Python says header=False.
    assert keywords == settings_of(job).keys() - {"no_header"}


def test_sweep_has_every_flag_of_compare_that_suits_many_traces(command):
    def flags(name):
        return set(re.findall(r"(?m)^ +(?:-\w(?: \S+)?, )?(--[a-z-]+)", command(name, "--help").stdout))

    assert flags("compare") - flags("sweep") == {"--keys", "--initial", "--html", "--plot", "--threads"}


def test_sweep_reads_values_as_compare_does(tmp_path, command):
    path = tmp_path / "addresses"
    path.write_text("".join(f"{address * 1500 % 70_000}\n" for address in range(3000)))
    flags = ["-p", "lru", "-s", "4", "--limit", "1k", "--block-size", "4KiB", "--no-header", "--output", "json"]
    swept = json.loads(command("sweep", path, *flags).stdout)["comparisons"][str(path)]
    assert swept == json.loads(command("compare", path, *flags).stdout)
    assert (swept["trace"]["requests"], swept["trace"]["block_size"]) == (1000, 4096)
    in_python = belady.compare(path, policies="lru", sizes=4, limit="1k", block_size="4KiB", header=False)
    assert (swept["trace"], swept["results"]) == (in_python.trace, in_python.rows)


def test_a_message_names_the_cure_in_the_callers_own_terms(tmp_path, command):
    path = tmp_path / "unclear"
    path.write_text("1,2\n3,4\n")
    with pytest.raises(belady.AmbiguousTraceError) as raised:
        belady.compare(path)
    for message in (str(raised.value), belady.sweep(path).failures[str(path)]):
        assert "key_column=" in message
        assert "--" not in message.removeprefix(str(path))
    assert "--key-column" in command("sweep", path, code=2).stderr


def test_a_warning_points_at_the_callers_line(tmp_path):
    (tmp_path / "trace").write_text("key,size\na,1\na,2\n")
    with pytest.warns(belady.TraceWarning, match="size_change=") as caught:
        belady.compare(tmp_path / "trace", sizes="9B")
    assert caught[0].filename == __file__


@pytest.mark.parametrize("options", [{"bypass": "no"}, {"seed": [1, 2]}, {"by": "weight"}, {"nonsense": 1}])
def test_a_value_of_the_wrong_kind_is_refused_by_name(options):
    with pytest.raises(belady.ArgumentError, match=next(iter(options))):
        belady.compare([1, 2], **options)
