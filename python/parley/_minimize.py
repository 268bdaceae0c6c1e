"""`minimize` and `least_squares`."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._box import BLOCK, Box, Sizes, Values
from ._result import OptimizeResult, Result
from ._run import Function, Outcome, Stop, run
from ._scipy import (
    MAXITER,
    name_the_limit,
    read_bounds,
    read_callback,
    read_constraints,
    read_options,
    read_start,
    refuse_pairs,
)
from ._values import Vector

# A point that breaks no constraint by more than this counts as feasible in choosing the best so far.
_FEASIBLE = 1e-6
_STORAGE = ("state", "reuse", "retry_failed", "trust_edits")


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: object = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` from `x0`, as `scipy.optimize.minimize` does. This can be its `method`.

    `bounds` is a `Bounds`, or a `(min, max)` for each variable. No function is called outside them.
    `constraints` are dictionaries, `LinearConstraint`s and `NonlinearConstraint`s. The objective and
    the constraints at one point are one evaluation. NaN marks a failed point.

    `callback` gets the best point after each step, and may raise StopIteration. `tol` is the
    accuracy wanted, relative to the variables' scale. Further keywords, here or in `options`, are
    those of `solve`, such as `max_evals` and `state`; the keys of a variable in a problem file,
    which then describe `x`; or SciPy's `maxfev`, `maxiter` and `f_target`. `maxiter` and `nit`
    count steps, each of which moves the point and may take several evaluations.

    The result has `x`, `fun`, `success`, `status`, `message`, `nfev` and `nit`, and under
    constraints `maxcv` and `multipliers`. Ctrl-C returns the best point so far.
    """
    args = args if isinstance(args, tuple) else (args,)
    start = read_start(x0)
    given = {"tol": tol, **settings, **(options or {})}
    settings, variable = read_options(given)
    box = Box(
        (lambda x: fun(x, *args)[0]) if jac is True else (lambda x: fun(x, *args)),
        start,
        read_bounds(bounds, start.size, pairs=True),
        read_constraints(constraints, start.size),
        variable,
        squares=False,
    )
    return _Search(box, (fun, args), callback, given).solve(settings)


def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: object = None,
    bounds: Any = None,
    *,
    loss: str = "linear",
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Minimise the sum of the squares of `fun(x, *args, **kwargs)`, with a model of each residual.

    `bounds` is a `Bounds` or `(lower, upper)`, as for `scipy.optimize.least_squares`. The rest is as
    for `minimize`. The result's `fun` is the sum of squares. It also has `residuals`,
    `standard_errors`, and SciPy's `cost`, which is half of `fun`. Where an error is NaN, `note` says
    why. `undetermined` lists the indices that the data leave open, and `held` those that a bound or
    a constraint keeps in place.
    """
    if loss != "linear":
        raise ValueError("loss must be 'linear': for another, give parley.solve a formula such as sum(abs(fit.r))")
    args, named = tuple(args), dict(kwargs or {})
    start = read_start(x0)
    given = settings
    settings, variable = read_options(given)
    limits = read_bounds(bounds, start.size, pairs=False)
    if not hasattr(bounds, "lb"):
        refuse_pairs(start, *limits)
    box = Box(
        lambda x: fun(x, *args, **named),
        start,
        limits,
        read_constraints(constraints, start.size),
        variable,
        squares=True,
    )
    return _Search(box, (fun, args, named), callback, given).solve(settings)


class _Search:
    """Runs a box, and keeps the best point that it has evaluated."""

    def __init__(
        self, box: Box, identity: object, callback: Callable[..., object] | None, options: Mapping[str, Any]
    ) -> None:
        """`options` are as the user gave them."""
        self._box, self._callback, self._options = box, read_callback(callback), options
        self._identity = identity, [(c.function, c.args) for c in box.nonlinear.values()]
        self._sizes: Sizes = box.guess_sizes()
        self._calls = 0
        self._best: tuple[tuple[float, float], Vector, dict[str, Vector]] | None = None
        # The rehearsal's evaluations, by point, until the run asks for them.
        self._paid: dict[bytes, Values] = {}

    def solve(self, settings: dict[str, Any]) -> OptimizeResult:
        max_steps = settings.pop(MAXITER, None)
        if sizes := self._box.known_sizes(settings):
            self._sizes = sizes
        else:
            # Only a call tells the sizes, and the problem must state them. So a rehearsal finds the run's first
            # point, which need not be x0, and the run then gets that evaluation for nothing.
            outcome = self._run(self._rehearse, {k: v for k, v in settings.items() if k not in _STORAGE})
            if not isinstance(outcome.cause, Stop):
                self._paid.clear()
                return outcome.deliver(self._result(outcome.result))
            if settings.get("reuse") and settings.get("max_evals"):  # That run begins elsewhere.
                settings["max_evals"] = max(settings["max_evals"] - self._calls, 1)
        outcome = self._run(self._answer, settings, self._end_step, max_steps)
        return outcome.deliver(self._result(outcome.result))

    def _run(
        self,
        call: Callable[[Vector], object],
        settings: Mapping[str, Any],
        on_step: Callable[[int], None] | None = None,
        max_steps: int | None = None,
    ) -> Outcome:
        return run(
            self._box.document(self._sizes), {BLOCK: Function(call, self._identity)}, settings, on_step, max_steps
        )

    def _rehearse(self, x: Vector) -> float:
        self._calls += 1
        values = self._paid[x.tobytes()] = self._box.evaluate(x)
        if values is None:
            return math.nan
        self._sizes = {name: value.size for name, value in values.items()}
        raise Stop

    def _answer(self, x: Vector) -> object:
        if self._paid and x.tobytes() in self._paid:
            values = self._paid.pop(x.tobytes())
        else:
            self._calls += 1
            values = self._box.evaluate(x)
        if values is None:
            return math.nan
        self._box.check_sizes(values, self._sizes)
        rank = _rank(*self._box.score(x, values))
        if not math.isnan(sum(rank)) and (self._best is None or rank < self._best[0]):
            self._best = rank, x, values
        return values

    def _end_step(self, steps: int) -> None:
        if self._callback and self._best:
            try:
                self._callback(OptimizeResult(self._best_fields(), nfev=self._calls, nit=steps))
            except StopIteration:
                raise Stop from None

    def _best_fields(self) -> dict[str, Any]:
        assert self._best
        _, x, values = self._best
        return self._fields(x.copy(), *self._box.score(x, values), values[self._box.main].copy())

    def _fields(self, x: Vector, objective: float, violation: float, residuals: Vector) -> dict[str, Any]:
        fields: dict[str, Any] = {"x": x, "fun": objective}
        if self._box.constraints:
            fields["maxcv"] = violation
        if self._box.squares:
            fields |= {"cost": objective / 2, "residuals": residuals}
        return fields

    def _result(self, found: Result) -> OptimizeResult:
        unknown = [None] * self._box.start.size
        objective, violation = _numbers([found.objective, found.violation]).tolist()
        residuals = found.get("outputs", {}).get(BLOCK, {}).get("residuals", [None] * self._sizes[self._box.main])
        result = OptimizeResult(
            status=found.status, success=found.success, message=name_the_limit(found, self._options)
        )
        result |= self._fields(_numbers(found.variables.get("x", unknown)), objective, violation, _numbers(residuals))
        # The binary knows nothing of the round that an interrupt cut short.
        if found.status == "interrupted" and self._best:
            if math.isnan(objective + violation) or self._best[0] < _rank(objective, violation):
                result |= self._best_fields()
            result.message = "The run was interrupted. This is the best point that it evaluated."
        if self._box.squares:
            result |= self._uncertainty(found.get("fit"))
        if self._box.constraints:
            result["multipliers"] = self._multipliers(found.multipliers)
        if "minima" in found:
            result["minima"] = [
                OptimizeResult(x=_numbers(m["variables"]["x"]), fun=m["objective"], starts=m["starts"])
                for m in found["minima"]
            ]
        result.nfev = max(found.evaluations["total"] + len(self._paid), self._calls)
        result.nit = found["outer_iterations"]
        return result

    def _uncertainty(self, fit: Mapping[str, Any] | None) -> dict[str, Any]:
        size = self._box.start.size
        if fit is None:
            note = "There are no standard errors: the run ended before it had a fit."
            fit = {"standard_errors": {"x": [None] * size}, "undetermined": [], "held": [], "note": note}
        fields: dict[str, Any] = {"standard_errors": _numbers(fit["standard_errors"]["x"])}
        for key in "undetermined", "held":
            fields[key] = [int(name.removeprefix("x[").removesuffix("]")) for name in fit[key]]
        fields["note"] = fit["note"]
        if fit["note"] and len(fit.get("residuals", ())) == 1:
            fields["note"] += " The function returned one number: return the residuals, not the sum of their squares."
        return fields

    def _multipliers(self, by_row: Mapping[str, float | None]) -> list[Vector]:
        """Return an array for each constraint. At most one side of an entry binds."""
        arrays = [np.zeros(self._box.size_of(index, self._sizes)) for index in range(len(self._box.constraints))]
        for row in self._box.rows(self._sizes):
            multiplier = by_row.get(row.name)
            arrays[row.constraint][row.entry] += math.nan if multiplier is None else multiplier
        return arrays


def _rank(objective: float, violation: float) -> tuple[float, float]:
    return max(violation, _FEASIBLE), objective


def _numbers(values: Any) -> Vector:
    """JSON's null becomes NaN."""
    return np.array(values, np.float64)
