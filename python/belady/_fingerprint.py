"""Tells whether a Python policy is the same as the one that a saved result came from.

A fingerprint covers all that the class can reach: its code, attributes, defaults and closures, and the globals that
its code names. If that includes something whose behaviour may depend on the outside world, there is no fingerprint.
"""

import abc
import builtins
import dis
import functools
import hashlib
import inspect
import sys
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from ._policy import Policy, name_of

# Packages that only compute. What they define is known by its name.
_PURE_PACKAGES = frozenset(
    {
        *("abc", "array", "belady", "bisect", "builtins", "cmath", "collections", "copy", "copyreg", "dataclasses"),
        *("decimal", "enum", "fractions", "functools", "hashlib", "heapq", "itertools", "math", "numbers", "numpy"),
        *("operator", "random", "re", "statistics", "string", "struct", "types", "typing", "zlib"),
    }
)
# The few names in those packages that lead to files, or to code that cannot be seen from here.
_IMPURE_BUILTINS = frozenset({"open", "input", "eval", "exec", "globals", "__import__"})
_IMPURE_ATTRIBUTES = frozenset(
    {"load", "loadtxt", "genfromtxt", "fromfile", "fromregex", "memmap", "read", "__globals__", "__subclasses__"}
)
# Members that Python adds to a class or module, and that do not change what it does.
_BOOKKEEPING = frozenset(
    {
        *("__module__", "__doc__", "__dict__", "__weakref__", "__firstlineno__", "__static_attributes__"),
        *("__annotations__", "__annotate_func__", "__annotations_cache__", "__abstractmethods__", "_abc_impl"),
        *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__slotnames__"),
        *("__dataclass_fields__", "__dataclass_params__", "__orig_bases__", "__parameters__", "__repr__"),
    }
)
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...), type(NotImplemented))


class UnknownBehaviourError(Exception):
    """The policy reaches something that may have changed unseen. The message names it."""


def fingerprint(policy: type[Policy]) -> str:
    """The policy's name and a digest of all that it reaches."""
    try:
        description = _Walk().describe(policy)
    except RecursionError:
        raise UnknownBehaviourError("data that is nested too deeply to follow") from None
    digest = hashlib.sha256(repr((sys.implementation.cache_tag, description)).encode())
    return f"{name_of(policy)}#{digest.hexdigest()[:32]}"


class _Walk:
    """Turns objects into nested tuples of plain values, whose `repr` is the same in every process."""

    def __init__(self) -> None:
        # The objects are kept, so that no later one can take the `id` of an earlier one.
        self._seen: dict[int, tuple[int, Any]] = {}

    def describe(self, value: Any) -> object:
        if type(value) in _PLAIN:
            return value
        if type(value) is tuple:
            return "tuple", *map(self.describe, value)
        if type(value) is frozenset:
            return self._describe_set(value)
        if isinstance(value, CodeType):
            return self._describe_code(value)
        if name := _library_name(value):
            return "library", name
        if id(value) in self._seen:
            return "seen", self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        return self._describe_object(value)

    def _describe_object(self, value: Any) -> object:
        if isinstance(value, FunctionType):
            return self._describe_function(value)
        if isinstance(value, type):
            return "class", value.__name__, self.describe((type(value), value.__bases__)), self._members(value)
        if isinstance(value, ModuleType):
            if not str(getattr(value, "__file__", "")).endswith(".py") or _is_library(value.__name__):
                raise UnknownBehaviourError(f"the module {value.__name__}")
            return "module", self._members(value)
        if type(value) is list:
            return "list", *map(self.describe, value)
        if type(value) in (dict, MappingProxyType):
            return "dict", *map(self.describe, value.items())
        if type(value) is set:
            return self._describe_set(value)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return "array", str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        return type(value).__name__, self.describe(_contents(value))

    def _describe_set(self, items: set[Any] | frozenset[Any]) -> object:
        return "set", *sorted(repr(_Walk().describe(item)) for item in items)

    def _members(self, owner: type | ModuleType) -> object:
        members = sorted(item for item in vars(owner).items() if item[0] not in _BOOKKEEPING)
        return tuple((name, self.describe(member)) for name, member in members)

    def _describe_code(self, code: CodeType) -> object:
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_varnames
        # Whether a function is nested in another is a flag too, and changes nothing.
        flags, handlers = code.co_flags & ~inspect.CO_NESTED, getattr(code, "co_exceptiontable", b"")
        return "code", code.co_code, code.co_names, arguments, flags, handlers, self.describe(code.co_consts)

    def _describe_function(self, function: FunctionType) -> object:
        if _is_library(function.__globals__.get("__name__", "")):
            if _package(function.__globals__["__name__"]) not in _PURE_PACKAGES:
                raise UnknownBehaviourError(f"{function.__module__}.{function.__qualname__}")
            reached = {}
        else:
            reached = _globals_of(function)
        cells = [_cell_contents(cell) for cell in function.__closure__ or ()]
        parts = function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), cells, reached
        return "function", self.describe(parts)


def _package(module: str) -> str:
    # The standard library's compiled halves are named as `_heapq` is.
    return module.partition(".")[0].lstrip("_")


def _is_library(module: str) -> bool:
    """Whether the module is known by its name. The code of any other is followed, as the user's own is."""
    return _package(module) in _PURE_PACKAGES or module.partition(".")[0] in sys.stdlib_module_names


def _library_name(value: Any) -> str | None:
    """The full name of a module, class or function of a package that only computes."""
    if isinstance(value, ModuleType):
        return value.__name__ if _package(value.__name__) in _PURE_PACKAGES - {"builtins"} else None
    if not callable(value):
        return None
    module, name = getattr(value, "__module__", None), getattr(value, "__name__", None)
    if not isinstance(module, str) or not isinstance(name, str) or _package(module) not in _PURE_PACKAGES:
        return None
    if name in _IMPURE_BUILTINS | _IMPURE_ATTRIBUTES:
        raise UnknownBehaviourError(name)
    # A class that `type()` made claims the module that made it, but cannot be found there.
    return f"{module}.{name}" if getattr(sys.modules.get(module), name, None) is value else None


def _contents(value: Any) -> object:
    """What an instance or a wrapper of functions is made of."""
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, property):
        return value.fget, value.fset, value.fdel
    if isinstance(value, functools.cached_property):
        return value.func
    if isinstance(value, MethodType | BuiltinFunctionType):
        # Those of `random` belong to one shared generator, whose state differs in every process.
        is_shared_random = value.__self__ is getattr(sys.modules.get("random"), "_inst", value)
        return getattr(value, "__func__", value.__name__), None if is_shared_random else value.__self__
    if inspect.ismemberdescriptor(value):  # An entry of `__slots__`.
        return value.__name__
    if hasattr(value, "cache_parameters") and hasattr(value, "__wrapped__"):
        return value.__wrapped__, value.cache_parameters()
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:
        recipe = None
    if not isinstance(recipe, tuple):
        raise UnknownBehaviourError(f"an object of the class {type(value).__name__}")
    return type(value), *(list(part) if isinstance(part, Iterator) else part for part in recipe)


def _cell_contents(cell: Any) -> object:
    try:
        return (cell.cell_contents,)
    except ValueError:  # The variable has no value yet.
        return ()


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _globals_of(function: FunctionType) -> dict[str, Any]:
    """The globals and builtins that the function names, with their present values."""
    reached: dict[str, Any] = {}
    for instruction in _instructions(function.__code__):
        name = instruction.argval
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            reached[name] = function.__globals__.get(name, getattr(builtins, name, None))
        elif instruction.opname == "IMPORT_NAME" and _package(name) not in _PURE_PACKAGES:
            raise UnknownBehaviourError(f"the module {name or '.'}")
        elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM") and name in _IMPURE_ATTRIBUTES:
            reached[f".{name}"] = None
    # `self.load` is harmless. Only beside a package that can open files is such a name a risk.
    packages = {_package(value.__name__) for value in reached.values() if isinstance(value, ModuleType)}
    imports = any(instruction.opname == "IMPORT_NAME" for instruction in _instructions(function.__code__))
    for name in reached:
        if name.startswith(".") and (name.startswith(".__") or imports or packages & {"numpy", "belady"}):
            raise UnknownBehaviourError(name[1:])
    return reached


def first_release_fingerprint(policy: type[Policy]) -> str:
    """The name that release 0.1.0 saved this policy's results under, if that name is enough to know the policy by.

    That release looked at the code and positional defaults of methods, and at attributes that are numbers or text.
    """
    if policy.__bases__ not in ((Policy,), (object,)) or type(policy) not in (type, abc.ABCMeta):
        raise UnknownBehaviourError("a base class")
    own = {name: member for name, member in vars(policy).items() if name not in _BOOKKEEPING}
    if not all(_was_fully_covered(name, member) for name, member in own.items()):
        raise UnknownBehaviourError("more than that release looked at")
    digest = hashlib.sha256()
    for name, value in inspect.getmembers(policy):
        if name == "forget" and name not in own:  # The base class did not have it yet.
            continue
        if inspect.isfunction(value):
            code = value.__code__
            constants = [item.co_code if inspect.iscode(item) else item for item in code.co_consts]
            digest.update(repr((name, code.co_code, code.co_names, constants, value.__defaults__)).encode())
        elif not name.startswith("__") and isinstance(value, int | float | str | tuple):
            digest.update(repr((name, value)).encode())
    return f"{name_of(policy)}#{digest.hexdigest()[:16]}"


def _is_plain(value: Any) -> bool:
    return type(value) in _PLAIN or (type(value) is tuple and all(map(_is_plain, value)))


def _was_fully_covered(name: str, member: Any) -> bool:
    if not isinstance(member, FunctionType):
        return not name.startswith("__") and type(member) in (bool, int, float, str, tuple) and _is_plain(member)
    code = member.__code__
    return (
        set(code.co_freevars) <= {"__class__"}
        and not member.__kwdefaults__
        and not vars(member)
        and _is_plain((code.co_consts, member.__defaults__))
        and all(_is_library_under_its_own_name(*item) for item in _globals_of(member).items())
    )


def _is_library_under_its_own_name(name: str, value: Any) -> bool:
    """An alias, as in `choose = min`, could have meant something else when the result was saved."""
    full_name = _library_name(value)
    return full_name is not None and (full_name.rpartition(".")[2] == name or (name, full_name) == ("np", "numpy"))
