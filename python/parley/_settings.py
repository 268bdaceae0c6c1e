"""Keywords, and the binary's flags that they stand for. Only the binary knows which there are."""

import datetime
import difflib
import functools
import json
import os
import re
from collections.abc import Iterable, Mapping

from ._process import ask

# The one keyword that is no flag.
DISPLAY = "disp"


@functools.cache
def keywords() -> tuple[str, ...]:
    return DISPLAY, *ask("bridge", "--keywords").split()


@functools.cache
def variable_keys() -> tuple[str, ...]:
    """Return the keys of a variable in a problem file."""
    return tuple(json.loads(ask("schema"))["definitions"]["variable"]["properties"])


def unknown_keyword(name: str, known: Iterable[str]) -> TypeError:
    close = difflib.get_close_matches(name, known, n=1)
    return TypeError(f"unknown keyword {name!r}" + (f" (did you mean {close[0]!r}?)" if close else ""))


def each(value: object) -> list[object]:
    """Return the values of a keyword that may have none, one or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def flags(settings: Mapping[str, object]) -> list[str]:
    """A list repeats its flag, and None leaves it out."""
    result = []
    for name, value in settings.items():
        if name not in keywords():
            raise unknown_keyword(name, keywords())
        if name != DISPLAY:
            result += [f"--{name.replace('_', '-')}={_text(item)}" for item in each(value)]
    return result


def in_keywords(message: str) -> str:
    """Reword a message of the binary for someone who gave keywords, not flags."""
    message = re.sub(r'"(--[a-z-]+)" flag', r"\1", message)
    message = re.sub(r"\s*See 'parley bridge --help'", "", message)
    return re.sub(r"--([a-z][a-z-]*)", _as_keyword, message)


def _as_keyword(flag: re.Match[str]) -> str:
    name = flag[1].replace("-", "_")
    return name if name in keywords() else flag[0]


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # as in max_evals=1e4
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)
