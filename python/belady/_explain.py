"""The cache step by step."""

import html as markup
import json
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arguments import Path, Size, listed, whole
from ._errors import within_memory
from ._options import CacheOptions
from ._pages import call_of, page_for
from ._policy import Policies, bind, check_names, stand_in
from ._settings import plain
from ._sources import source_of
from ._table import Table, literal
from ._trace import Keys

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack


class Explanation(Table):
    """What `explain` found: a row for each policy and request, with keys as text. `str` gives the grid."""

    def __init__(self, document: dict[str, Any], text: str) -> None:
        rows = [{"policy": one["policy"], **step} for one in document["policies"] for step in one["steps"]]
        super().__init__(rows, ("policy", "position", "key", "outcome", "reason"))
        self.json = document
        """All that `belady explain --output json` writes."""
        self._text = text

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{markup.escape(repr(self))}</pre>"

    def _draw(self, axes: "Axes") -> None:
        for one in self.json["policies"]:
            misses = np.cumsum([step["outcome"] in ("miss", "bypass") for step in one["steps"]])
            axes.step([step["position"] for step in one["steps"]], misses, where="post", label=literal(one["policy"]))
        axes.set(xlabel="Request", ylabel="Misses so far in this window")
        axes.legend(frameon=False)


@within_memory
def explain(
    keys: Keys,
    size: Size,
    *,
    policies: Policies = "opt",
    from_: Size | None = None,
    to: Size | None = None,
    seed: int = 0,
    html: Path | None = None,
    **options: "Unpack[CacheOptions]",
) -> Explanation:
    """What a cache of `size` objects holds after each request, and why each victim was chosen.

    It shows the positions `from_` to `to`, counted from 1; by default the first 100. `html` saves it as a page.
    """
    chosen = listed(policies) or ["opt"]
    check_names(chosen)
    page = page_for(html, "explain", keys, {"size": size, "policies": chosen, "from_": from_, "to": to, **options})
    names = ",".join(map(stand_in, chosen))
    source = source_of("one_cache", keys, {**options, "size": size}, names)
    cache = _native.Cache(source.native, source.settings, names)
    trace = source.trace_of(cache.trace())
    window = {name: [str(plain(value))] for name, value in (("from", from_), ("to", to)) if value is not None}
    bound = [bind(policy, trace) for policy in chosen]
    document, text, content = cache.explain(bound, trace._named(), window, whole("seed", seed), call_of(page))
    if page:
        page.save(content)
    return Explanation(json.loads(document), text)
