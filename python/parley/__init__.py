"""Minimise costly black-box functions under constraints, with no derivatives and no tuning.

`minimize` and `least_squares` take SciPy's arguments. `solve` takes a whole problem, as a
file or a dictionary. All three run the `parley` binary, and call your functions in this process.
"""

from ._minimize import least_squares, minimize
from ._result import OptimizeResult, Result
from ._solve import solve

__all__ = ["OptimizeResult", "Result", "least_squares", "minimize", "solve"]
