"""How good could your cache possibly be? The exact optimum of a trace, and real policies beside it.

>>> import belady
>>> belady.opt_misses(["a", "b", "c", "d", "a", "c", "d", "b", "c"], 3)
5
"""

import importlib
from typing import TYPE_CHECKING

from . import _native

__version__: str = _native.VERSION

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # The public names are loaded on first use. They need NumPy, which takes longer to import than
    # most runs of the `belady` command take, and the command starts by importing this package.

    def _load_public_names() -> None:
        public = importlib.import_module("._public", __name__)
        globals().update({name: getattr(public, name) for name in ["__all__", *public.__all__]})

    def __getattr__(name: str) -> object:
        # Importing a private module asks for it here first.
        if name == "__all__" or not name.startswith("_"):
            _load_public_names()
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        _load_public_names()
        return list(globals())
