"""Finds the examples in the manual's pages, and compares or refreshes the outputs that they show."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), ROOT / "examples/README.md"])
# In a shown output, this line stands for any number of lines.
SKIP = "..."

_FENCED = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


@dataclass
class Block:
    """A fenced block. `kind` is what follows its opening fence."""

    kind: str
    text: str
    span: tuple[int, int]

    def commands(self):
        """The lines of a shell block, with continued lines joined and comments left out."""
        lines = self.text.replace("\\\n", "").splitlines()
        return [re.sub(r"\s+# .*", "", line) for line in lines if line.strip() and not line.startswith("#")]

    def session(self):
        """Each command of a console block, with the lines shown after it."""
        before, *steps = re.split(r"(?m)^\$ ", self.text)
        assert not before, "a console block starts with a command"
        return [(step.splitlines()[0], step.splitlines()[1:]) for step in steps]


def blocks_of(page):
    return [Block(found[1], found[2], found.span(2)) for found in _FENCED.finditer(page.read_text("utf-8"))]


def prose_of(page):
    return _FENCED.sub("", page.read_text("utf-8"))


def shows(shown, printed):
    """Whether the lines shown are the lines printed, apart from those that they skip."""
    pattern = "".join(r"(?:.*\n)*?" if line == SKIP else re.escape(line) + "\n" for line in shown)
    return re.fullmatch(pattern, "".join(line + "\n" for line in printed)) is not None


def refreshed(shown, printed):
    """The lines printed, skipping about the same parts as the lines shown do."""
    if shows(shown, printed):
        return shown
    parts = [[]]
    for line in shown:
        if line == SKIP:
            parts.append([])
        else:
            parts[-1].append(line)

    lines, end = [], 0
    for index, part in enumerate(parts):
        is_first, is_last = index == 0, index == len(parts) - 1
        if not is_first:
            lines.append(SKIP)
        if part or len(parts) == 1:
            start = 0 if is_first else _most_like(part[0], printed, end)
            end = len(printed) if is_last else _most_like(part[-1], printed, start) + 1
            lines += printed[start:end]
    return lines


def _most_like(line, printed, start):
    def likeness(index):
        return difflib.SequenceMatcher(None, line.split(), printed[index].split()).ratio()

    return max(range(start, len(printed)), key=likeness, default=start)
