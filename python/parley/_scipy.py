"""SciPy's ways of stating bounds, constraints, callbacks and options, read without importing it."""

import difflib
import inspect
import math
import numbers
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._result import OptimizeResult, Result
from ._settings import keywords, unknown_keyword, variable_keys
from ._values import Vector, plain, vector
from ._warn import warn

_SYNONYMS = {
    "maxfev": "max_evals",
    "maxfun": "max_evals",
    "max_nfev": "max_evals",
    "f_target": "target",
    "xtol": "tol",
    "final_tr_radius": "tol",
    "verbose": "disp",
}
# The limit on steps, which is no flag of the binary's.
MAXITER = "maxiter"
_ARGUMENTS = ("args", "bounds", "callback", "constraints", "options")
# The keys of the variable that x0 and bounds give.
_STATED = ("size", "start", "lower", "upper")
# How alike two names must be for one to count as a slip.
_MISSPELT = 0.8
# Options of SciPy's that are so alike, and no slip.
_LOOKALIKE = re.compile(r"\w*tol|\w*scale|\w+_radius|\w+_options|eta")


@dataclass(frozen=True)
class Constraint:
    """lower <= g(x) <= upper, where g is the matrix or else the function."""

    name: str
    lower: Vector
    upper: Vector
    matrix: NDArray[np.float64] | None = None
    function: Callable[..., Any] | None = None
    args: tuple[Any, ...] = ()

    def limits(self, size: int) -> tuple[Vector, Vector]:
        return spread(self.lower, size, f"the lb of {self.name}"), spread(self.upper, size, f"the ub of {self.name}")


def spread(values: Vector, size: int, what: str) -> Vector:
    if values.size not in (1, size):
        raise ValueError(f"{what} has size {values.size}, where 1 or {size} is needed")
    if np.isnan(values).any():
        raise ValueError(f"{what} holds NaN")
    return np.broadcast_to(values, size)


def read_start(x0: Any) -> Vector:
    start = vector(x0, "x0")
    if np.ndim(x0) > 1 or start.size == 0 or not np.isfinite(start).all():
        raise ValueError("x0 must be one or more finite numbers, in one dimension")
    return start


def read_bounds(bounds: Any, size: int, *, pairs: bool) -> tuple[Vector, Vector]:
    """Read a Bounds, or else a (min, max) for each variable if `pairs`, and (lower, upper) if not."""
    sides: list[Any]
    if bounds is None:
        sides = [None, None]
    elif hasattr(bounds, "lb"):
        sides = [bounds.lb, bounds.ub]
    else:
        try:
            sides = list(zip(*bounds, strict=True) if pairs else bounds)
        except (TypeError, ValueError):
            sides = []
    if len(sides) != 2:
        raise ValueError("bounds must be a Bounds, or " + ("a (min, max) for each variable" if pairs else "(lb, ub)"))
    lower = spread(_side(sides[0], -math.inf), size, "the lower side of bounds")
    return lower, spread(_side(sides[1], math.inf), size, "the upper side of bounds")


def refuse_pairs(start: Vector, lower: Vector, upper: Vector) -> None:
    """With two variables, (lb, ub) and a (min, max) for each look alike. Only the start tells them apart."""
    if start.size != 2 or ((lower <= start) & (start <= upper)).all():
        return
    if lower[0] <= start[0] <= lower[1] and upper[0] <= start[1] <= upper[1]:
        meant = ([float(lower[0]), float(upper[0])], [float(lower[1]), float(upper[1])])
        raise ValueError(f"x0 is outside bounds, which are (lb, ub), not pairs: did you mean bounds={meant}?")


def _side(limits: Any, unlimited: float) -> Vector:
    entries = limits if np.iterable(limits) else [limits]
    return np.concatenate([vector(unlimited if entry is None else entry, "a bound") for entry in entries])


def read_constraints(constraints: Any, size: int) -> list[Constraint]:
    if constraints is None:
        return []
    if isinstance(constraints, Mapping) or not np.iterable(constraints):
        constraints = [constraints]
    return [_constraint(given, f"constraints[{index}]", size) for index, given in enumerate(constraints)]


def _constraint(given: Any, name: str, size: int) -> Constraint:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(given.get("fun")):
            raise ValueError(f"{name} needs a 'type' of 'eq' or 'ineq', and a function as 'fun'")
        upper = np.array([0.0 if kind == "eq" else math.inf])
        return Constraint(name, np.zeros(1), upper, function=given["fun"], args=tuple(given.get("args", ())))
    if not hasattr(given, "lb") or not (hasattr(given, "A") or hasattr(given, "fun")):
        raise TypeError(f"{name} must be a dictionary, a LinearConstraint or a NonlinearConstraint")
    if np.any(getattr(given, "keep_feasible", False)):
        warn(f"{name}: keep_feasible is ignored: only bounds hold at every point")
    lower, upper = _side(given.lb, -math.inf), _side(given.ub, math.inf)
    if (lower == math.inf).any() or (upper == -math.inf).any():
        raise ValueError(f"{name} has an infinite limit that no value can meet")
    if hasattr(given, "fun"):
        return Constraint(name, lower, upper, function=given.fun)
    matrix = np.atleast_2d(np.asarray(given.A.toarray() if hasattr(given.A, "toarray") else given.A, np.float64))
    if matrix.shape[1:] != (size,) or not np.isfinite(matrix).all():
        raise ValueError(f"{name} needs a finite matrix with {size} columns, and has one of shape {matrix.shape}")
    return Constraint(name, lower, upper, matrix=matrix)


def read_callback(callback: Callable[..., object] | None) -> Callable[[OptimizeResult], object] | None:
    """SciPy tells the forms apart by their parameters."""
    if callback is None:
        return None
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # a built-in, such as print
        return lambda result: callback(result.x)
    if set(parameters) == {"intermediate_result"}:
        return lambda result: callback(intermediate_result=result)
    required = [p for p in parameters.values() if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    if len(required) == 2:  # as for trust-constr, which stops if it returns True

        def with_state(result: OptimizeResult) -> None:
            if callback(result.x, result):
                raise StopIteration

        return with_state
    return lambda result: callback(result.x)


def read_options(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return Parley's settings, and further keys of the variable."""
    settings, variable, ignored = {}, {}, []
    for name, value in options.items():
        if value is None:
            continue
        if name in keywords():
            settings[name] = value
        elif name == MAXITER:
            if value != math.inf:
                settings[name] = _count(value, name)
        elif name in _SYNONYMS:
            if value not in (math.inf, -math.inf):  # SciPy's way to say "no limit"
                settings[_SYNONYMS[name]] = value
        elif name in _STATED:
            raise TypeError(f"unknown keyword {name!r}: x0 and bounds say that")
        elif name in variable_keys() and not (name == "scale" and isinstance(value, bool)):  # That one is COBYQA's.
            variable[name] = plain(value, name)
        else:
            _refuse_a_slip(name)
            ignored.append(name)
    if ignored:  # SciPy wants its methods to bear with the options of others.
        warn(f"Parley has no use for {', '.join(ignored)}")
    return settings, variable


def _count(value: Any, name: str) -> int:
    if not isinstance(value, numbers.Real) or not float(value).is_integer() or float(value) < 0:
        raise ValueError(f"{name} must be a whole number that is not negative, and is {value!r}")
    return min(int(float(value)), sys.maxsize)


def name_the_limit(found: Result, options: Mapping[str, Any]) -> str:
    """Return the result's message. If an option's limit ended the run, it begins with that option."""
    limit = found.status  # Each such status is named after its keyword.
    if limit == "max_rounds" and options.get(MAXITER) is not None and found["outer_iterations"] >= options[MAXITER]:
        limit = MAXITER
    for name, value in reversed(list(options.items())):  # Of two synonyms, the later one holds.
        if _SYNONYMS.get(name, name) == limit and value not in (None, math.inf):
            return f"The run reached the limit {name}={value}. " + found.message.partition(". ")[2]
    return found.message


def _refuse_a_slip(name: str) -> None:
    """A misspelt limit or constraint must not start a run that lacks it."""
    known = [*keywords(), *_SYNONYMS, MAXITER, *_ARGUMENTS, *variable_keys()]
    if not _LOOKALIKE.fullmatch(name) and difflib.get_close_matches(name, known, cutoff=_MISSPELT):
        raise unknown_keyword(name, known)
