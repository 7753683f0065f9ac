"""Carries an exception from a worker to the caller, with its type, text, cause and traceback."""

import contextlib
import pickle
import traceback
from dataclasses import dataclass

from ._errors import BeladyError


@dataclass(frozen=True)
class PackedError:
    """Plain data, which every executor can send. Pickling drops an exception's cause, and fails for some."""

    type_name: str
    text: str
    where: str
    pickled: bytes
    pickled_type: bytes
    cause: "PackedError | None"

    @classmethod
    def of(cls, error: BaseException, depth: int = 0) -> "PackedError":
        # Causes can form a circle.
        cause = cls.of(error.__cause__, depth + 1) if error.__cause__ and depth < 8 else None
        where = "".join(traceback.format_tb(error.__traceback__))
        return cls(type(error).__name__, str(error), where, _pickled(error), _pickled(type(error)), cause)

    def unpack(self) -> BaseException:
        error = self._rebuilt()
        error.__cause__ = self.cause.unpack() if self.cause else None
        error.__notes__ = [*getattr(error, "__notes__", ()), f"On the worker:\n{self.where}"]
        return error

    def _rebuilt(self) -> BaseException:
        """The whole exception; or else its class with its text; or else a new class of the same name."""
        with contextlib.suppress(Exception):
            whole: BaseException = pickle.loads(self.pickled)
            if str(whole) == self.text:
                return whole
        with contextlib.suppress(Exception):
            kind: type[BaseException] = pickle.loads(self.pickled_type)
            bare = kind.__new__(kind)
            bare.args = (self.text,)
            if str(bare) == self.text:
                return bare
        stand_in: type[Exception] = type(self.type_name, (Exception,), {})
        return stand_in(self.text)


def _pickled(value: object) -> bytes:
    try:
        return pickle.dumps(value)
    except Exception:
        return b""


def reason(error: BaseException) -> str:
    """belady's own messages say what they are. Others need their type's name."""
    return str(error) if isinstance(error, BeladyError) else f"{type(error).__name__}: {error}"
