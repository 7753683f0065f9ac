"""Policies written in Python."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from . import _native
from ._errors import ArgumentError

if TYPE_CHECKING:
    from ._trace import Trace


class Policy(ABC):
    """Decides what a cache evicts. One is made for each cache, and sees the trace's own keys."""

    name: ClassVar[str | None] = None
    """The name in results; the class's own by default."""

    declines: ClassVar[bool] = False
    """Whether `evict` may return the missed key itself. The policy is then rated against OPT with bypass."""

    admission: ClassVar[str | None] = None
    """A filter that stands in front of the policy, written as after `admit=`: for example "second"."""

    def __init__(self, size: int) -> None:
        self.size = size

    def hit(self, key: Any) -> None:  # noqa: B027 (policies such as FIFO ignore hits)
        """A resident key was requested."""

    @abstractmethod
    def evict(self, incoming: Any) -> Hashable:
        """Forgets a resident and returns it, to make room for `incoming`."""

    @abstractmethod
    def insert(self, key: Any) -> None:
        """The missed key is now resident."""

    def forget(self, key: Any) -> None:
        """A resident expired or was deleted. Only a class that defines this can run where that happens."""
        raise NotImplementedError


PolicyChoice: TypeAlias = str | type[Policy]
Policies: TypeAlias = PolicyChoice | Iterable[PolicyChoice] | None


def name_of(policy: type[Policy]) -> str:
    if not isinstance(policy, type) or not all(hasattr(policy, method) for method in ("hit", "evict", "insert")):
        raise ArgumentError(f"a policy is a name, or a class (not an instance) derived from belady.Policy: {policy!r}")
    return getattr(policy, "name", None) or policy.__name__


def check_names(policies: Iterable[PolicyChoice]) -> None:
    """Results are told apart by name, so a class may share its own with no other policy."""
    names = [name_of(policy) for policy in dict.fromkeys(policies) if not isinstance(policy, str)]
    for name in names:
        if names.count(name) > 1 or name in _native.reserved_names():
            raise ArgumentError(f"another policy is named {name!r}; give the class its own name attribute")


def _admission(policy: type[Policy]) -> str | None:
    admission = getattr(policy, "admission", None)
    return admission if isinstance(admission, str) else None


def stand_in(policy: PolicyChoice) -> str:
    """The policy as text; for a class, a built-in one that needs the same of a trace."""
    if isinstance(policy, str):
        return policy
    return "lru" if _admission(policy) is None else f"lru:admit={_admission(policy)}"


def bind(policy: PolicyChoice, trace: "Trace") -> str | dict[str, Any]:
    """A built-in policy's text, or a class with all that it needs to run on this trace."""
    if isinstance(policy, str):
        return policy
    return {
        "name": name_of(policy),
        "declines": bool(getattr(policy, "declines", False)),
        "forgets": getattr(policy, "forget", Policy.forget) is not Policy.forget,
        "admission": _admission(policy),
        "make": policy,
        "trace": trace._native,
        "keys": trace.keys,
        "numbers": trace._numbers,
    }
