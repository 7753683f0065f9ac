"""`explain`, `generate`, `info` and saved pages agree with the command's."""

import json
import re

import belady
import matplotlib
import pytest

matplotlib.use("agg")

TEXTBOOK = list("abcdacdbc")


class Lifo(belady.Policy):
    def __init__(self, size):
        self.stack = []

    def insert(self, key):
        self.stack.append(key)

    def evict(self, incoming):
        return self.stack.pop()


def test_explain_gives_the_commands_steps_for_keys_in_memory(command):
    flags = ["--keys", " ".join(TEXTBOOK), "-s", 3, "-p", "opt,lru", "--from", 3, "--to", 8, "--output", "json"]
    found = belady.explain(TEXTBOOK, 3, policies=["opt", "lru"], from_=3, to=8)
    assert found.json["policies"] == json.loads(command("explain", *flags).stdout)["policies"]
    assert [row["evicted"] for row in found if row["position"] == 4] == [["b"], ["a"]]
    assert [line.get_ydata()[-1] for line in found.plot().lines] == [3, 4]


def test_explain_shows_a_python_policy_expiries_and_markup_as_text():
    assert belady.explain(TEXTBOOK, 3, policies=Lifo).rows[3]["evicted"] == ["c"]
    keys = ["<b>", ("x", 1), "<b>"]
    found = belady.explain(keys, 2, policies="lru", times=[0, 8, 12], time_unit="s", idle=10)
    assert [(row["key"], row["outcome"]) for row in found] == [("<b>", "miss"), ("('x', 1)", "miss"), ("<b>", "miss")]
    assert found.rows[2]["expired"] == ["<b>"]
    assert "<b>" not in found._repr_html_()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("zipf", {"keys": "1k", "alpha": 1.2, "seed": 4}),
        ("uniform", {}),
        ("loop", {"keys": 7}),
        ("scan", {"length": 5}),
        ("adversary", {"policy": "arc", "size": 4}),
        ("conversations", {"users": 3, "block_tokens": 64}),
    ],
)
def test_generate_gives_the_commands_trace(kind, options, command):
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    lines = [json.loads(line) for line in command("generate", kind, "-n", 60, *flags).stdout.splitlines()]
    expected = [line["hash_ids"] for line in lines] if kind == "conversations" else lines
    assert [request.tolist() for request in belady.generate(kind, requests=60, **options)] == expected


@pytest.mark.parametrize(
    ("kind", "options", "complaint"),
    [
        ("zip", {}, "choose one of zipf, uniform"),
        ("loop", {"alpha": 1}, "no option"),
        ("loop", {"requests": 0}, "at least one"),
        ("adversary", {"policy": "lru"}, "size"),
        ("loop", {"requests": 10**15}, "memory"),
    ],
)
def test_generate_refuses_what_the_command_does(kind, options, complaint):
    with pytest.raises(belady.BeladyError, match=complaint):
        belady.generate(kind, **options)


def test_info_describes_a_file_a_trace_and_columns_as_the_command_does(tmp_path, command):
    path = tmp_path / "log.csv"
    keys, times = ["x", "y", "y", "z", "x", "y"], [1_700_000_000 + 7 * index for index in range(6)]
    operations = ["get", "set", "get", "get", "get", "get"]
    path.write_text(
        "key,time,op\n" + "".join(f"{k},{t},{o}\n" for k, t, o in zip(keys, times, operations, strict=True))
    )
    expected = json.loads(command("info", path, "--output", "json").stdout)
    for found in (
        belady.info(path),
        belady.info(belady.read(path)),
        belady.info(keys, times=times, operations=operations),
    ):
        for field in ("first_requests", "popularity", "reuse", "operations", "timeline"):
            assert found.json[field] == expected[field], field
    assert belady.info(keys).json["popularity"]["top_keys"][0]["key"] == "y"


def test_a_saved_page_names_the_call_and_the_users_keys_and_changes_no_result(tmp_path):
    keys, page = [f"<{key}>" for key in TEXTBOOK * 5], tmp_path / "page.html"
    assert belady.compare(keys, sizes=3, html=page).rows == belady.compare(keys, sizes=3).rows
    assert "belady.compare(keys, sizes=3)" in page.read_text()
    assert re.search("&lt;[a-d]&gt;", page.read_text())
    for function, arguments, options in [
        (belady.compare, [keys], {"policies": Lifo, "sizes": 3}),
        (belady.compare, [[[1, 2], [1, 3]]], {"prefix": True}),
        (belady.curve, [keys], {}),
        (belady.curve, [[[1, 2], [1, 3]]], {"prefix": True}),
        (belady.explain, [keys, 3], {}),
        (belady.info, [keys], {}),
    ]:
        page.unlink()
        function(*arguments, **options, html=page)
        assert f"belady.{function.__name__}(keys" in page.read_text()
        assert not re.search("<[cd]>", page.read_text())


def test_a_page_never_replaces_its_trace(tmp_path):
    path = tmp_path / "trace"
    path.write_text("a\nb\n")
    for keys in (path, belady.read(path)):
        with pytest.raises(belady.ArgumentError, match="also an input"):
            belady.compare(keys, html=path)
    with pytest.raises(belady.ArgumentError, match="cannot be written"):
        belady.curve(path, html=tmp_path / "no" / "folder")
