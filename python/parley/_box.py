"""A problem in SciPy's terms as one block, whose outputs are the objective and the nonlinear constraints."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._scipy import Constraint
from ._settings import each
from ._values import Vector, is_failure, plain, returned

BLOCK = "f"

# The outputs at a point, by name. It is None where a function gave a lone NaN, which has no size.
Values = dict[str, Vector] | None
Sizes = Mapping[str, int]


@dataclass(frozen=True)
class Row:
    """One side of one entry of a constraint."""

    constraint: int
    entry: int
    name: str
    formula: str


class Box:
    def __init__(
        self,
        objective: Callable[[Vector], object],
        start: Vector,
        bounds: tuple[Vector, Vector],
        constraints: Sequence[Constraint],
        variable: Mapping[str, Any],
        *,
        squares: bool,
    ) -> None:
        """`variable` has further keys of the variable. With `squares`, the objective gives residuals."""
        self.objective, self.start, self.bounds = objective, start, bounds
        self.constraints, self.variable, self.squares = constraints, variable, squares
        self.main = "residuals" if squares else "value"
        self.nonlinear = {f"c{index}": c for index, c in enumerate(constraints) if c.function}

    def guess_sizes(self) -> dict[str, int]:
        return {self.main: 1} | {name: max(c.lower.size, c.upper.size) for name, c in self.nonlinear.items()}

    def known_sizes(self, settings: Mapping[str, Any]) -> Sizes | None:
        """Return the outputs' sizes, if it takes no evaluation to learn them."""
        if not self.squares and not self.nonlinear:
            return {self.main: 1}
        for folder in each(settings.get("state")) + each(settings.get("reuse")):
            try:
                (block,) = json.loads(Path(str(folder), "manifest.json").read_bytes())["blocks"]
                sizes = {output["name"]: output.get("size") or 1 for output in block["outputs"]}
            except (OSError, ValueError, LookupError, TypeError):
                continue  # It is new, or the binary will say what is wrong with it.
            if sizes.keys() == self.guess_sizes().keys():
                return sizes
        return None

    def evaluate(self, x: Vector) -> Values:
        """Call every function, each with a point that it may overwrite."""
        main = returned(self.objective(x.copy()), "what the function returns")
        if main.size != 1 and not self.squares:
            raise ValueError(f"the objective must return one number, and returned {main.size}")
        if main.size == 0:
            raise ValueError("the function returned no residuals")
        if is_failure(main):
            return None
        values = {self.main: main}
        for name, c in self.nonlinear.items():
            assert c.function
            values[name] = returned(c.function(x.copy(), *c.args), f"what {c.name} returns")
            if is_failure(values[name]):
                return None
        return values

    def check_sizes(self, values: Mapping[str, Vector], sizes: Sizes) -> None:
        for name, size in sizes.items():
            if values[name].size != size:
                what = self.nonlinear[name].name if name in self.nonlinear else "the function"
                raise ValueError(f"{what} returned {values[name].size} values, and {size} at an earlier point")

    def score(self, x: Vector, values: Mapping[str, Vector]) -> tuple[float, float]:
        """Return the objective, and the largest violation of a constraint."""
        main, gaps = values[self.main], [0.0]
        with np.errstate(all="ignore"):
            for index, c in enumerate(self.constraints):
                g = values[f"c{index}"] if c.matrix is None else c.matrix @ x
                gaps.append(np.maximum(c.lower - g, g - c.upper).max(initial=0))
            return float(main @ main if self.squares else main[0]), float(np.max(gaps)) if self.constraints else 0.0

    def document(self, sizes: Sizes) -> dict[str, Any]:
        variable = {"size": self.start.size, "start": self.start, "lower": self.bounds[0], "upper": self.bounds[1]}
        block: dict[str, Any] = {"variables": ["x"]}
        document = {
            "variables": {"x": plain(variable, "x") | self.variable},
            "blocks": {BLOCK: block},
            "constraints": {row.name: row.formula for row in self.rows(sizes)},
        }
        if not self.squares and not self.nonlinear:
            return document
        block["outputs"] = {name: {"size": size} for name, size in sizes.items() if size}
        return document | {"minimize": f"sumsq({BLOCK}.{self.main})" if self.squares else f"{BLOCK}.{self.main}[0]"}

    def size_of(self, constraint: int, sizes: Sizes) -> int:
        matrix = self.constraints[constraint].matrix
        return sizes[f"c{constraint}"] if matrix is None else len(matrix)

    def rows(self, sizes: Sizes) -> Iterator[Row]:
        for index, c in enumerate(self.constraints):
            size = self.size_of(index, sizes)
            for entry, (lower, upper) in enumerate(zip(*(side.tolist() for side in c.limits(size)), strict=True)):
                left = f"{BLOCK}.c{index}[{entry}]" if c.matrix is None else _linear(c.matrix[entry])
                name = c.name if size == 1 else f"{c.name}[{entry}]"
                sides = [("", "=", lower)] if lower == upper else [(".lb", ">=", lower), (".ub", "<=", upper)]
                sides = [side for side in sides if math.isfinite(side[2])]
                for suffix, relation, limit in sides:
                    yield Row(index, entry, name + suffix if len(sides) > 1 else name, f"{left} {relation} {limit!r}")


def _linear(coefficients: Vector) -> str:
    return " + ".join(f"{a!r}*x[{j}]" for j, a in enumerate(coefficients.tolist()) if a) or "0*x[0]"
