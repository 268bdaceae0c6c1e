"""Prints the figures of docs/python.md. It needs the package installed, and SciPy 1.14 or later for COBYQA."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize

import parley

REPEATS = 5
# High enough that every solver ends by its own test.
BUDGET = {"maxfev": 100_000, "maxiter": 100_000}
METHODS: dict[str, Any] = {"Parley": parley.minimize, "COBYQA": "COBYQA", "Nelder-Mead": "Nelder-Mead"}


def timed(solve: Callable[[], Any]) -> tuple[Any, float]:
    """Return the result, and the least of the times."""
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        result = solve()
        seconds.append(time.perf_counter() - began)
    return result, min(seconds)


def rosenbrock(x: Any) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def arwhead(x: Any) -> Any:
    return np.sum((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3)


def bridge(size: int = 10) -> None:
    """Time a function against the same formula inside the binary. The difference includes the function's own time."""
    problem = {"variables": {"x": {"size": size}}, "settings": {"surrogate": "differences", "starts": 10}}
    formula = {"expr": f"sum(100*(x[1:] - x[:{size - 1}]^2)^2 + (1 - x[:{size - 1}])^2)"}
    function = {"variables": ["x"], "function": rosenbrock}
    each = []
    for block in formula, function:
        result, seconds = timed(partial(parley.solve, problem | {"blocks": {"f": block}}, disp=False))
        each.append(1e3 * seconds / result.evaluations["total"])
    print(f"An evaluation takes {each[0]:.3f} ms as a formula and {each[1]:.3f} ms as a function,", end=" ")
    print(f"so the bridge adds {each[1] - each[0]:.3f} ms.")
    _, seconds = timed(partial(parley.minimize, rosenbrock, np.zeros(size), max_evals=1, disp=False))
    print(f"A run of one evaluation takes {1e3 * seconds:.0f} ms.\n")


def whole_runs() -> None:
    print("| Problem | " + " | ".join(METHODS) + " |\n|" + " --- |" * (1 + len(METHODS)))
    for name, function, size in ("Rosenbrock", rosenbrock, 2), ("Rosenbrock", rosenbrock, 10), ("ARWHEAD", arwhead, 20):
        cells = [f"{name} {size}"]
        for method in METHODS.values():
            options = BUDGET | {"disp": False}
            r, seconds = timed(
                partial(scipy.optimize.minimize, function, np.zeros(size), method=method, options=options)
            )
            cells.append(f"{r.nfev:,}; {r.fun:.0e}; {1e3 * seconds:,.0f} ms")
        print("| " + " | ".join(cells) + " |")


if __name__ == "__main__":
    bridge()
    whole_runs()
