"""What kind of workload a trace is."""

import html as markup
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import Path, thread_count
from ._errors import within_memory
from ._options import InfoOptions
from ._pages import call_of, page_for
from ._sources import Source, source_of
from ._trace import Keys

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Description:
    """What `info` found. `str` gives it in words."""

    def __init__(self, document: dict[str, Any], text: str) -> None:
        self.json = document
        """All that `belady info --output json` writes."""
        self.trace: dict[str, Any] = document["trace"]
        """The trace's counts, and how it was read."""
        self._text = text

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{markup.escape(repr(self))}</pre>"


@within_memory
def info(
    keys: Keys, *, html: Path | None = None, threads: int | None = None, **options: "Unpack[InfoOptions]"
) -> Description:
    """Describes a workload: its popularity, reuse, sizes, operations and course over time.

    The options are the flags of `belady info`. `html` also saves the result as a page, at that path.
    """
    page = page_for(html, "info", keys, options)
    source = source_of("info", keys, options)
    document, text, content = _native.info(
        source.native, source.settings, _key_namer(source), thread_count(threads), call_of(page)
    )
    if page:
        page.save(content)
    return Description(json.loads(document), text)


def _key_namer(source: Source) -> Callable[[str], str] | None:
    """The engine knows keys in memory only by the numbers that stand for them."""
    held, own_keys = source.held, source.own_keys
    if own_keys is not None:
        return lambda name: _native.display(str(own_keys([name])[0]))
    if held is not None and not held._from_files:
        return lambda name: _native.display(str(held.keys[int(name)]))
    return None
