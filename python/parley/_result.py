"""Results: dictionaries whose keys are attributes too, as SciPy's are."""

import html
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._values import Vector

# A longer array is shown by its two ends.
_ENTRIES_SHOWN = 12


class _Fields(dict[str, Any]):
    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"the result has no {name!r}, only {', '.join(self)}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)


class Result(_Fields):
    """The keys of `parley solve --json`, and `success`. It prints as the command's summary."""

    success: bool
    status: str
    message: str
    objective: float | None
    variables: dict[str, Any]
    violation: float | None
    multipliers: dict[str, float | None]
    evaluations: dict[str, Any]
    rounds: int
    seconds: float
    _summary: str

    def __init__(self, fields: Mapping[str, Any], summary: str) -> None:
        super().__init__(fields)
        vars(self)["_summary"] = summary.rstrip()

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(self._summary)}</pre>'


class OptimizeResult(_Fields):
    """What `minimize` and `least_squares` return, under SciPy's names. An unknown number is NaN."""

    x: Vector
    fun: float
    success: bool
    status: str
    message: str
    nfev: int
    nit: int

    def __repr__(self) -> str:
        width = max(map(len, self._said()), default=0)
        indent = "\n" + " " * (width + len(": "))
        return "\n".join(
            f"{name:>{width}}: " + _shown(value).replace("\n", indent) for name, value in self._said().items()
        )

    def _said(self) -> dict[str, Any]:
        """An empty note or list says nothing."""
        return {name: value for name, value in self.items() if not isinstance(value, str | list) or value}

    def _repr_html_(self) -> str:
        cell = '<td style="text-align: left">'
        rows = (
            f"<tr><th>{html.escape(name)}</th>{cell}{html.escape(_shown(self[name]))}</td></tr>"
            for name in self._said()
        )
        return f"<table>{''.join(rows)}</table>"


def _shown(value: object) -> str:
    match value:
        case np.ndarray():
            return np.array2string(value, threshold=_ENTRIES_SHOWN, formatter={"float_kind": lambda x: f"{x:.7g}"})
        case list():
            more = ["..."] if len(value) > _ENTRIES_SHOWN else []
            return "[" + ", ".join([*map(_shown, value[:_ENTRIES_SHOWN]), *more]) + "]"
        case OptimizeResult():
            return "(" + ", ".join(f"{name}={_shown(item)}" for name, item in value.items()) + ")"
        case float():
            return f"{value:.10g}"
    return str(value)
