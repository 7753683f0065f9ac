"""Synthetic and adversarial traces."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import within_memory
from ._settings import Spelled, plain


@overload
def generate(kind: Literal["conversations"], **options: Any) -> list[NDArray[np.int64]]: ...
@overload
def generate(kind: Literal["zipf", "uniform", "loop", "scan", "adversary"], **options: Any) -> NDArray[np.int64]: ...
@within_memory
def generate(kind: str, **options: Any) -> NDArray[np.int64] | list[NDArray[np.int64]]:
    """The trace that `belady generate KIND` writes: an array of keys, or for conversations each prompt's block ids.

    The options are that command's flags, such as `requests`, `keys`, `alpha` and `seed`.
    """
    settings: Spelled = {name: [str(plain(value))] for name, value in options.items() if value is not None}
    keys, lengths = _native.generate(kind, settings)
    return keys if lengths is None else np.split(keys, np.cumsum(lengths)[:-1])
