"""The user's values, in the forms that the binary wants."""

import datetime
import math
import os
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def vector(value: Any, what: str) -> Vector:
    """Return a flat copy of some real numbers. NumPy alone would take None for NaN, and drop imaginary parts."""
    if type(value) in (float, np.float64):
        return np.array([value])
    try:
        array = np.asarray(value)
        real = array.dtype.kind in "fiub" or (array.dtype.kind == "O" and all(item is not None for item in array.flat))
        if real:
            return array.astype(np.float64).ravel()
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{what} must be real numbers, not {reprlib.repr(value)}")


def returned(value: Any, what: str) -> Vector:
    """Return a function's values. A comparison is refused: False would pass for 0, and so meet a constraint."""
    if _holds_a_boolean(value):
        raise TypeError(
            f"{what} must be numbers, not True or False. In place of a comparison such as a >= b, return the"
            " difference a - b, and limit that. If 0 or 1 is meant, convert it to a float"
        )
    return vector(value, what)


def _holds_a_boolean(value: Any) -> bool:
    """NumPy would hide one that is listed among numbers."""
    if isinstance(value, float):
        return False
    if isinstance(value, list | tuple):
        return any(map(_holds_a_boolean, value))
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        if array.dtype.kind == "O":
            return any(isinstance(item, bool | np.bool_) for item in array.flat)
        return bool(array.dtype.kind == "b")
    return isinstance(value, bool)


def is_failure(values: Vector) -> bool:
    """Tell whether a lone NaN or infinity stands in place of all values."""
    return values.size == 1 and not values[0] < math.inf


def in_order(value: Any, outputs: Mapping[str, int], block: str) -> Vector:
    """Flatten a number, a sequence, or a mapping by output. `outputs` has each one's size."""
    what = f"what the function of block {block!r} returns"
    if isinstance(value, Mapping):
        if missing := [name for name in outputs if name not in value]:
            raise ValueError(f"{what} lacks the output {missing[0]!r}: it has {list(value)}")
        parts = [
            _sized(returned(value[name], what), size, f"output {name!r} in {what}") for name, size in outputs.items()
        ]
        return np.concatenate(parts)
    if isinstance(value, list | tuple) and 1 < len(value) == len(outputs):
        values = np.concatenate([returned(part, what) for part in value])
    else:
        values = returned(value, what)
    return _sized(values, sum(outputs.values()), what)


def _sized(values: Vector, size: int, what: str) -> Vector:
    if values.size == size:
        return values
    if is_failure(values):
        return np.full(size, values[0])
    raise ValueError(f"{what} has size {values.size}, but its outputs declare {size}")


def plain(value: Any, place: str) -> Any:
    """Return a value in JSON's types."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case float() if not math.isfinite(value):
            return str(value)
        case None | str() | int() | float():
            return value
        case Mapping():
            return {str(key): plain(item, f"{place}[{key!r}]") for key, item in value.items()}
        case list() | tuple() | range():
            return [plain(item, f"{place}[{index}]") for index, item in enumerate(value)]
        case os.PathLike():
            return os.fspath(value)
        case datetime.timedelta():
            return value.total_seconds()
    raise TypeError(f"{place} is a {type(value).__name__}, which a problem cannot hold")
