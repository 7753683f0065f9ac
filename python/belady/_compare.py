"""OPT at one size, and beside other policies."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _columns, _native
from ._arguments import Path, Size, is_path, listed, size_texts, thread_count
from ._comparison import Comparison
from ._errors import ArgumentError, PolicyError, within_memory
from ._options import CompareOptions, OptOptions
from ._pages import Page, call_of, page_for
from ._policy import Policies, PolicyChoice, bind, check_names, name_of, stand_in
from ._settings import spell
from ._sources import Source, source_of
from ._trace import Keys, Trace

if TYPE_CHECKING:
    from typing_extensions import Unpack


@within_memory
def opt_misses(keys: Keys, size: Size, **options: "Unpack[OptOptions]") -> int:
    """The fewest misses that any cache of `size` objects could have. The options are those of `compare`."""
    if len(size_texts(size)) != 1:
        raise ArgumentError("this function takes one size; compare takes several")
    if options.keys() <= {"bypass"} and not is_path(keys) and not isinstance(keys, Trace):
        keys = _columns.values(keys)
        if isinstance(keys, np.ndarray):
            bypass = spell("compare", options).get("bypass") is True
            misses = _native.opt_misses_of_integers(keys.view(np.uint64), str(size), bypass)
            if misses is not None:
                return misses
    source = source_of("compare", keys, {**options, "policies": "opt", "sizes": size})
    if not source.needs.prompts and _native.is_in_bytes(source.settings):
        raise ArgumentError("this function takes a size in objects; compare takes bytes")
    if source.held is not None and len(source.held) == 0:
        return 0
    found = _run(source, None, None, None, None)
    if found.json["sample"]:
        raise ArgumentError("a sampled trace gives estimates, which only compare and curve report")
    if found.bounds:
        raise ArgumentError("with this lifetime the optimum is only known as a range, which compare gives as .bounds")
    return int(found.rows[0]["misses"])


@within_memory
def compare(
    keys: Keys,
    *,
    policies: Policies = None,
    baseline: PolicyChoice | None = None,
    html: Path | None = None,
    threads: int | None = None,
    **options: "Unpack[CompareOptions]",
) -> Comparison:
    """Runs OPT beside other policies. The options are the flags of `belady compare`, such as `sizes` and `ttl`.

    Keys in memory can have `object_sizes`, `times`, `operations`, `lifetimes` and `batches`, with a value for each.
    `html` also saves the result as a page, at that path.
    """
    chosen = None if policies is None else listed(policies)
    page = page_for(html, "compare", keys, {"policies": chosen, "baseline": baseline, **options})
    source = source_of("compare", keys, with_policy_names(options, chosen, baseline))
    check_classes(chosen, baseline, source.needs)
    return _run(source, chosen, baseline, thread_count(threads), page)


def with_policy_names(
    options: Mapping[str, Any], policies: list[PolicyChoice] | None, baseline: PolicyChoice | None
) -> dict[str, Any]:
    """The options of a comparison, with its policies as text."""
    check_names([*listed(policies), *listed(baseline)])
    names = None if policies is None else [stand_in(policy) for policy in policies] or "opt"
    return {**options, "policies": names, "baseline": None if baseline is None else stand_in(baseline)}


def _classes(policies: list[PolicyChoice] | None, baseline: PolicyChoice | None) -> list[Any]:
    return [policy for policy in [*listed(policies), *listed(baseline)] if not isinstance(policy, str)]


def check_classes(policies: list[PolicyChoice] | None, baseline: PolicyChoice | None, needs: _native.Needs) -> None:
    for policy in _classes(policies, baseline) if needs.prompts else []:
        raise PolicyError(
            f"{name_of(policy)} cannot run: a prefix cache may evict only a block that no cached block follows, "
            "and a Policy does not see which those are"
        )


def _run(
    source: Source,
    policies: list[PolicyChoice] | None,
    baseline: PolicyChoice | None,
    threads: int | None,
    page: Page | None,
) -> Comparison:
    settings, call = source.settings, call_of(page)
    if source.needs.prompts:
        document, text, content = _native.compare_prompts(source.native, settings, threads, call)
    elif page or _classes(policies, baseline):
        # A class and a page both see the trace's own keys, so the trace is read first.
        trace = source.load(threads)
        bound = None if policies is None else [bind(policy, trace) for policy in policies]
        bound_baseline = None if baseline is None else bind(baseline, trace)
        native = trace._named() if page else trace._native
        document, text, content = _native.compare(native, settings, bound, bound_baseline, threads, call)
    else:
        document, text, content = _native.compare(source.native, settings, None, None, threads, None)
    if page:
        page.save(content)
    return Comparison(json.loads(document), text)
