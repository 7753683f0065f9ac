"""The manual and `--help` are true: their commands run, their outputs are current, their flags and links exist.

| Block | Check |
|---|---|
| `sh` | Each line succeeds and warns of nothing. Builds, installs and benchmarks must name files that exist |
| `console` | Each `$ command` prints what follows it, warnings first. A line `...` skips lines |
| `sh not-run` | For commands that need a server or the reader's own files. Only belady's flags are checked |
| `pycon`, `python` | A doctest; a script |
| `rust`, `nginx` | Its lines are in an example that is compiled, or that recorded a trace |

BELADY_UPDATE_DOCS=1 rewrites the outputs in `console` blocks, and the figure. BELADY_COMMAND names a binary to test.
"""

import doctest
import functools
import json
import lzma
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from manual import PAGES, ROOT, blocks_of, prose_of, refreshed, shows

matplotlib.use("agg")

UPDATE = os.environ.get("BELADY_UPDATE_DOCS") == "1"
PACKAGE = [sys.executable, "-m", "belady"]
BINARY = [os.path.abspath(os.environ["BELADY_COMMAND"])] if "BELADY_COMMAND" in os.environ else PACKAGE

KINDS = {"sh", "console", "sh not-run", "pycon", "python", "rust", "nginx", "text", "json", "csv"}
EXAMPLE_SOURCES = {"rust": "crates/belady/examples/*.rs", "nginx": "examples/recording/nginx.conf"}
TOOLING = re.compile(r"(\w+=\S+ )*(cargo |pip |git |scripts/|benches/|\.ci/|target/)")
# Nothing else is run, so that a page cannot start a server or reach a network by accident.
RUNNABLE = re.compile(r"(belady|cat|echo|printf|gzip|head|source|#) ")
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9-]*")
# The prose also names a few flags of other programs.
FOREIGN_FLAGS = {"--long"}
# The help's examples use the names that a user's files might have.
USERS_FILES = {
    "trace.txt": "trace.txt",
    "objects.csv": "objects.csv",
    "prompts.jsonl": "conversations.jsonl",
    "redis.log": "redis.log.xz",
    "access.log": "access.log.xz",
}


def pages_with(*kinds):
    pages = [page for page in PAGES if not kinds or any(block.kind in kinds for block in blocks_of(page))]
    assert pages
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A scratch folder that looks like the repository's root, with `belady` on the path."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    command = tmp_path / "bin/belady"
    command.parent.mkdir()
    command.write_text(
        f'#!/bin/sh\n[ "$1" = sweep ] && exec {shlex.join(PACKAGE)} "$@"\nexec {shlex.join(BINARY)} "$@"\n'
    )
    command.chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(command.parent), prepend=os.pathsep)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "100")


def run(line):
    assert RUNNABLE.match(line.lstrip()), f"this belongs in a block marked `sh not-run`: {line}"
    shell = ["bash", "-o", "pipefail", "-c", line]
    return subprocess.run(shell, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=120)


def run_quietly(line):
    done = run(line)
    complaints = [message for message in done.stderr.splitlines() if not message.startswith("note: ")]
    assert (done.returncode, complaints) == (0, []), line


def check_shell_line(line):
    line = line.replace("cargo run --release -- ", "belady ")
    if not TOOLING.match(line):
        run_quietly(line)
        return
    paths = re.findall(r"(?<!\S)(?:scripts|benches|crates|\.ci)/[\w./-]+", line)
    paths += [f"crates/belady/examples/{name}.rs" for name in re.findall(r"--example (\w+)", line)]
    assert [path for path in paths if not (ROOT / path).exists()] == [], line


def replay(block):
    """Runs a console block, and returns the text that it should have."""
    lines = []
    for command, shown in block.session():
        done = run(command)
        assert done.returncode == 0 or any(line.startswith("error:") for line in shown), (command, done.stderr)
        printed = [line.rstrip() for line in (done.stderr + done.stdout).splitlines()]
        lines += [f"$ {command}", *refreshed(shown, printed)]
    return "".join(line + "\n" for line in lines)


@pages_with("sh", "console", "python")
def test_commands_succeed_and_print_what_is_shown(checkout, page):
    replayed = []
    for block in blocks_of(page):
        if block.kind == "sh":
            for line in block.commands():
                check_shell_line(line)
        elif block.kind == "python":
            subprocess.run([sys.executable, "-c", block.text], check=True)
        elif block.kind == "console":
            replayed.append((block, replay(block)))

    text = current = page.read_text("utf-8")
    for block, session in reversed(replayed):
        current = current[: block.span[0]] + session + current[block.span[1] :]
    if UPDATE:
        page.write_text(current, "utf-8")
    else:
        assert text == current, "if the new output is right, run this test with BELADY_UPDATE_DOCS=1"


def test_a_shown_output_may_skip_lines_but_not_change_them():
    printed = ["head", "size 10 misses 7", "more", "tail"]
    assert shows(["...", "size 10 misses 7", "..."], printed)
    assert not shows(["...", "size 10 misses 7"], printed)
    assert not shows([], printed)
    assert refreshed(["...", "size 10 misses 8", "..."], printed) == ["...", "size 10 misses 7", "..."]
    assert refreshed([], printed) == printed


@pages_with("pycon")
def test_python_sessions_give_what_they_show(checkout, page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted


@pages_with(*EXAMPLE_SOURCES)
def test_quoted_code_comes_from_a_real_example(page):
    for block in blocks_of(page):
        if block.kind in EXAMPLE_SOURCES:
            sources = [" ".join(file.read_text("utf-8").split()) for file in ROOT.glob(EXAMPLE_SOURCES[block.kind])]
            assert any(" ".join(block.text.split()) in source for source in sources), block.text


def test_the_accuracy_page_gives_the_simulated_misses_of_the_example_captures(checkout):
    table = prose_of(ROOT / "docs/accuracy.md")
    rows = re.findall(r"\| `(examples/[^`]+)` \| `([^`]+)` \| [\d,]+ \| ([\d,]+) \|", table)
    assert rows
    for arguments, label, shown in rows:
        results = json.loads(run(f"belady compare {arguments} --output json").stdout)["results"]
        assert [f"{row['misses']:,}" for row in results if row["label"] == label] == [shown], arguments


def test_the_figure_is_current(checkout):
    lines = [line for page in PAGES for block in blocks_of(page) if block.kind == "sh" for line in block.commands()]
    (line,) = [line for line in lines if "docs/figure.svg" in line]
    run_quietly(line)
    if UPDATE:
        shutil.copy("docs/figure.svg", ROOT / "docs")
    assert Path("docs/figure.svg").read_bytes() == (ROOT / "docs/figure.svg").read_bytes()


@functools.cache
def help_of(*command):
    program = PACKAGE if command == ("sweep",) else BINARY
    return subprocess.check_output([*program, *command, "--help"], encoding="utf-8")


def commands_under(*command):
    listing = re.search(r"(?m)^(?:Commands|Kinds):\n((?:  .*\n)+)", help_of(*command))
    return [name for name in re.findall(r"(?m)^  ([a-z]+)", listing[1] if listing else "") if name != "help"]


def flags_of(*command):
    """The flags of a command and of those under it."""
    definitions = re.findall(r"(?m)^ {2,6}-.*", help_of(*command))
    own = set(FLAG.findall("\n".join(definitions)))
    return own.union(*(flags_of(*command, name) for name in commands_under(*command)))


@pages_with()
def test_blocks_are_of_known_kinds_and_the_flags_named_exist(page):
    blocks = blocks_of(page)
    assert {block.kind for block in blocks} <= KINDS
    snippets = re.findall(r"`([^`]+)`", prose_of(page))
    snippets += [line for block in blocks if block.kind == "sh not-run" for line in block.commands()]
    for snippet in snippets:
        if snippet.startswith("-"):
            assert set(FLAG.findall(snippet)) <= flags_of() | FOREIGN_FLAGS, snippet
        for name, arguments in re.findall(r"(?:^|\| )belady ([a-z]+)([^|]*)", snippet):
            assert name in commands_under(), snippet
            assert set(FLAG.findall(arguments)) <= flags_of(name), snippet


def test_every_command_has_examples_in_its_help_and_they_run(checkout):
    for name, example in USERS_FILES.items():
        content = (ROOT / "examples" / example).read_bytes()
        Path(name).write_bytes(lzma.decompress(content) if example.endswith(".xz") else content)
    assert "compare" in commands_under()
    for command in [(), *((name,) for name in commands_under())]:
        examples = re.search(r"(?im)^examples?:\n((?:  .*\n?)+)", help_of(*command))
        assert examples, command
        for line in examples[1].splitlines():
            # `man` may not be installed.
            run_quietly(line.removesuffix(" | man -l -"))


@pages_with()
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", prose_of(target))
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert anchor in anchors, f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")]
    assert [path for path in paths if f"]({path}" not in readme] == []
