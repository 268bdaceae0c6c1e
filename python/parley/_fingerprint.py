"""A digest of a function, by which a state folder notices that it was edited.

It covers the code, the functions of the same module that the code names, and the numbers, strings,
arrays, lists and dictionaries that those read. It leaves out the insides of other objects, and
what a function changes as it runs, such as a count of its calls or a log of its points.
"""

import contextlib
import dis
import functools
import hashlib
import numbers
import types
from collections.abc import Iterator

import numpy as np

_CHANGING_METHODS = ("append", "extend", "insert", "pop", "clear", "update", "setdefault", "fill")


def fingerprint(*parts: object) -> str:
    """Digest functions and their arguments."""
    digest = hashlib.sha256()
    for piece in _describe(parts, {}):
        digest.update(piece + b"\0")
    return digest.hexdigest()


def _describe(value: object, seen: dict[int, object]) -> Iterator[bytes]:
    if value is None or isinstance(value, numbers.Number | str | bytes):
        yield str(value).encode(errors="backslashreplace")
    elif _is_array(value):
        array = np.asarray(value)
        yield from _describe(array.tolist(), seen) if array.dtype.hasobject else (array.tobytes(),)
    elif isinstance(value, frozenset):
        yield from sorted(b"".join(_describe(item, seen)) for item in value)
    elif isinstance(value, tuple):
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, types.CodeType):
        yield value.co_code
        yield from _describe((value.co_names, value.co_consts), seen)
    elif id(value) not in seen:
        seen[id(value)] = value  # Holding it keeps its id from being used again.
        yield from _describe(_contents(value), seen)


def _is_array(value: object) -> bool:
    return isinstance(value, np.ndarray) or (hasattr(type(value), "to_numpy") and hasattr(type(value), "__array__"))


def _contents(value: object) -> tuple[object, ...]:
    match value:
        case list():
            return tuple(value)
        case dict():
            return tuple(value.items())
        case functools.partial():
            return value.func, value.args, value.keywords
        case types.MethodType():
            return (value.__func__,)
        case types.FunctionType():
            return value.__code__, *_surroundings(value)
    if callable(value) and isinstance(call := type(value).__call__, types.FunctionType):
        wrapped = (part for part in getattr(value, "__dict__", {}).values() if isinstance(part, types.FunctionType))
        return call, *wrapped
    return (getattr(value, "__name__", type(value).__name__),)


def _is_data(value: object) -> bool:
    return isinstance(value, numbers.Number | str | bytes | tuple | list | dict) or _is_array(value)


def _surroundings(function: types.FunctionType) -> Iterator[object]:
    """Yield what a function only reads of its defaults, its closure and its module."""
    code = function.__code__
    instructions = list(_instructions(code))
    changed = _changed(instructions)
    held = dict(
        zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
    )
    held |= function.__kwdefaults__ or {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # It may have no value yet.
            held[name] = cell.cell_contents
    for name, value in held.items():
        if name not in changed and (_is_data(value) or callable(value)):
            yield value
    for name in dict.fromkeys(step.argval for step in instructions if step.opname == "LOAD_GLOBAL"):
        value = function.__globals__.get(name)
        neighbour = callable(value) and getattr(value, "__module__", None) == function.__module__
        if name not in changed and (_is_data(value) or neighbour):
            yield value


def _changed(instructions: list[dis.Instruction]) -> set[str]:
    """Return the names in `a = 1`, `b[0] += 1` and `c["x"].append(x)`. The last two start where their names do."""
    starts = {
        _start(step)
        for step in instructions
        if step.opname in ("STORE_SUBSCR", "STORE_SLICE")
        or (step.opname in ("LOAD_METHOD", "LOAD_ATTR") and step.argval in _CHANGING_METHODS)
    }
    names = set()
    for step in instructions:
        loads = step.opname.startswith(("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST"))
        if step.opname in ("STORE_GLOBAL", "STORE_DEREF") or (loads and _start(step) in starts):
            names.add(step.argval)
    return names


def _start(step: dis.Instruction) -> object:
    return step.positions and (step.positions.lineno, step.positions.col_offset)


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)
