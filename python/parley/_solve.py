"""Whole problems, as files or dictionaries."""

import os
from collections.abc import Mapping
from typing import Any

from ._result import Result
from ._run import Function, run
from ._values import plain


def solve(problem: str | os.PathLike[str] | Mapping[str, Any], **settings: Any) -> Result:
    """Solve a problem file, or a dictionary with the same keys.

    In a dictionary, a block may have a `function` in place of a formula or a program. It gets
    the block's variables as one array, and returns a number, a sequence, or a mapping by output.

    The keywords are the flags of `parley solve`, with underscores, and `disp`. They override the
    problem's own `settings`. Bad input raises ValueError. Ctrl-C returns the result so far.
    """
    if isinstance(problem, Mapping):
        outcome = run(*_separate(problem), settings)
    else:
        outcome = run(os.fspath(problem), {}, settings)
    return outcome.deliver(outcome.result)


def _separate(problem: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Function]]:
    """Split a problem into a document and the functions of its blocks."""
    document, functions = dict(problem), {}
    if isinstance(blocks := document.get("blocks"), Mapping):
        document["blocks"] = blocks = dict(blocks)
        for name, block in blocks.items():
            if not isinstance(block, Mapping) or "function" not in block:
                continue
            if not callable(function := block["function"]):
                raise TypeError(f"block {name!r}: its function is {function!r}, which cannot be called")
            if "variables" not in block:
                raise ValueError(f"block {name!r}: it needs variables, which say what its function receives")
            functions[str(name)] = Function(function, function)
            blocks[name] = {key: value for key, value in block.items() if key != "function"}
    return plain(document, "problem"), functions
