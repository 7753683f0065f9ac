"""Prefix caches, for files and for lists of lists."""

import csv
import json

import belady
import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

matplotlib.use("agg")

pytestmark = pytest.mark.filterwarnings("ignore::belady.TraceWarning")

# In three blocks, the third prompt must push out 2 or 7. LRU keeps 7, which is never used again.
PROMPTS = [[1, 2], [7], [8], [1, 2]]
BLOCKS = {"block_tokens": 16, "sizes": 3, "policies": "lru"}
HIT_TOKENS = {"opt": 32, "lru": 16}


def hit_tokens(found):
    return {row["policy"]: row["hit_tokens"] for row in found}


@pytest.fixture
def path(tmp_path):
    lines = [{"timestamp": index, "block_size": 16, "hash_ids": ids} for index, ids in enumerate(PROMPTS)]
    (tmp_path / "prompts.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    return tmp_path / "prompts.jsonl"


@pytest.mark.parametrize(
    "wrap", [list, iter, pd.Series, pl.Series, pa.array, lambda lists: [tuple(map(str, ids)) for ids in lists]]
)
def test_any_list_of_lists_is_a_trace_of_prompts(wrap):
    assert hit_tokens(belady.compare(wrap(PROMPTS), prefix=True, **BLOCKS)) == HIT_TOKENS


def test_tokens_are_cut_into_blocks_and_an_array_has_a_prompt_in_each_row():
    tokens = [np.repeat(ids, 16) for ids in PROMPTS]
    assert hit_tokens(belady.compare(tokens, prefix=True, token_ids=True, **BLOCKS)) == HIT_TOKENS
    assert belady.opt_misses(np.array([[1, 2], [1, 3], [1, 2]]), 3, prefix=True) == 3


def test_a_path_a_trace_and_a_sweep_give_the_commands_results(path, command):
    expected = json.loads(command("compare", path, "--prefix", "-s", 3, "-p", "lru", "--output", "json").stdout)
    assert hit_tokens(expected["results"]) == HIT_TOKENS
    for keys in (path, belady.read(path)):
        assert belady.compare(keys, system="vllm", sizes=3, policies="lru").rows == expected["results"]
    swept = command("sweep", path, "--prefix", "-s", 3, "-p", "lru", "--output", "csv").stdout
    assert hit_tokens(csv.DictReader(swept.splitlines())) == {"opt": "32", "lru": "16"}


def test_results_are_shown_and_plotted_as_hit_rates():
    found = belady.compare(PROMPTS, prefix=True, **BLOCKS)
    curves = belady.curve(PROMPTS, prefix=True, block_tokens=16)
    assert [curves.rows[2][f"{policy}_hit_tokens"] for policy in HIT_TOKENS] == list(HIT_TOKENS.values())
    assert "hit_tokens" in found._repr_html_()
    for table in (found, curves):
        axes = table.plot()
        assert (axes.get_ylabel(), max(axes.lines[0].get_ydata())) == ("Hit rate", pytest.approx(32 / 96))


def test_blocks_expire_by_the_prompts_times():
    def misses(**clock):
        return belady.opt_misses(PROMPTS, 9, prefix=True, idle="10s", **clock)

    assert [misses(times=[0, 1, 2, 10]), misses(times=[0, 1, 2, 11]), misses(rate=1), misses(rate=0.1)] == [4, 6, 4, 6]
    assert misses(times=np.array([0, 1, 2, 11], "M8[s]")) == 6


def test_a_sweep_runs_again_when_the_models_file_changes(path, tmp_path):
    def sweep(layers):
        config = {"num_hidden_layers": layers, "num_attention_heads": 1, "head_dim": 8, "torch_dtype": "bfloat16"}
        (tmp_path / "config.json").write_text(json.dumps({"model_type": "llama", **config}))
        found = belady.sweep(path, "lru", "1536B", prefix=True, model=tmp_path / "config.json", results=tmp_path / "s")
        return hit_tokens(found)["opt"], bool(found.reused)

    # A block of 16 tokens takes 512 bytes for each layer.
    assert [sweep(layers=1), sweep(layers=1), sweep(layers=3)] == [(32, False), (32, True), (0, False)]


@pytest.mark.parametrize(
    ("keys", "options", "complaint"),
    [
        (PROMPTS, {}, "prefix=True"),
        ([1, 2], {"prefix": True}, "a list of ids for each prompt"),
        (["some text"], {"prefix": True}, "not a str"),
        ([[1, None]], {"prefix": True}, "missing values"),
        (PROMPTS, {"prefix": True, "idle": 5}, "give times="),
        (PROMPTS, {"prefix": True, "initial": [1]}, "starts empty"),
        (PROMPTS, {"prefix": True, "object_sizes": [1] * 4}, "no meaning"),
        (PROMPTS, {"prefix": True, "policies": type("Mine", (belady.Policy,), {})}, "Mine cannot run"),
    ],
)
def test_what_a_prefix_cache_cannot_use_is_refused(keys, options, complaint):
    with pytest.raises(belady.BeladyError, match=complaint):
        belady.compare(keys, **options)
