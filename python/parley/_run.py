"""One run of the binary, with this process answering for the blocks that are functions."""

import base64
import contextlib
import json
import math
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ._fingerprint import fingerprint
from ._process import Process, started
from ._progress import Progress, progress
from ._result import Result
from ._settings import DISPLAY, flags, in_keywords
from ._values import Vector, in_order
from ._warn import warn

_BAD_INPUT = 2  # the binary's exit code
# Seconds within which a second Ctrl-C is meant for the whole program, such as a loop of runs.
_DOUBLE_INTERRUPT = 2
_last_interrupt = -math.inf

AnyResult = TypeVar("AnyResult", bound=dict[str, Any])


@dataclass(frozen=True)
class Function:
    call: Callable[[Vector], object]
    # The user's functions and arguments behind `call`, on which its values depend.
    identity: object


class Stop(Exception):
    """Raised by a function or `on_step`, to end the run with no fault."""


@dataclass(frozen=True)
class Outcome:
    result: Result
    # What ended the run from this side, if anything did.
    cause: BaseException | None

    def deliver(self, result: AnyResult) -> AnyResult:
        """Return the result in the user's form, or raise the user's exception with it attached."""
        global _last_interrupt
        if self.cause is None or isinstance(self.cause, Stop):
            return result
        if isinstance(self.cause, KeyboardInterrupt):
            previous, _last_interrupt = _last_interrupt, time.monotonic()
            if _last_interrupt - previous > _DOUBLE_INTERRUPT:
                return result
        vars(self.cause)["parley_result"] = result
        raise self.cause


def run(
    problem: Mapping[str, Any] | str,
    functions: Mapping[str, Function],
    settings: Mapping[str, Any],
    on_step: Callable[[int], None] | None = None,
    max_steps: int | None = None,
) -> Outcome:
    """Solve a document, or the file at a path."""
    arguments = flags(settings)
    own = None if isinstance(problem, str) else problem.get("settings")
    chosen = (own if isinstance(own, dict) else {}) | {k: v for k, v in settings.items() if v is not None}
    with contextlib.ExitStack() as stack:
        inputs: dict[str, list[dict[str, str]]] = {name: [] for name in functions}
        if functions and (chosen.get("state") or chosen.get("reuse")):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="parley-")))
            for index, (name, function) in enumerate(functions.items()):
                (path := folder / str(index)).write_text(fingerprint(function.identity))
                inputs[name].append({"name": "the function or its data", "path": str(path)})
        source = {"path": problem} if isinstance(problem, str) else {"document": json.dumps(problem)}

        display = stack.enter_context(progress(settings.get(DISPLAY)))
        process = stack.enter_context(started(arguments))
        session = _Session(process, functions, display, on_step, chosen.get("workers"))
        request = source | {"functions": inputs, "columns": display.columns, "maxSteps": max_steps}
        try:
            session.serve(json.dumps(request).encode())
        finally:
            session.close()
    return session.outcome()


@dataclass(frozen=True)
class _Block:
    name: str
    call: Callable[[Vector], object]
    outputs: dict[str, int]
    threaded: bool


class _Session:
    def __init__(
        self,
        process: Process,
        functions: Mapping[str, Function],
        display: Progress,
        on_step: Callable[[int], None] | None,
        workers: Any,
    ) -> None:
        self._process, self._functions, self._display = process, functions, display
        self._on_step, self._workers = on_step, workers
        self._blocks: list[_Block] = []
        self._threads: ThreadPoolExecutor | None = None
        self._cause: BaseException | None = None
        self._result: Result | None = None
        self._warnings: list[str] = []
        # The binary's own standard error.
        self._complaint = b""

    def serve(self, request: bytes) -> None:
        """Read to the binary's last line. After any exception, Ctrl-C included, it still sends its result."""
        try:
            self._process.send(request)
            self._read()
        except BaseException as cause:
            self._stop(cause)
            self._read()

    def close(self) -> None:
        """Wait for the binary and the functions. An interrupt ends the wait, and keeps the result."""
        try:
            self._process.close()
            if self._threads:
                self._threads.shutdown(cancel_futures=True)
        except KeyboardInterrupt as cause:
            self._stop(cause)

    def outcome(self) -> Outcome:
        exit_code = self._process.exit_code
        complaint = in_keywords(self._complaint.decode(errors="replace").strip().removeprefix("parley: "))
        if self._result is None:
            if self._cause and not isinstance(self._cause, Stop):
                raise self._cause
            if exit_code == _BAD_INPUT and "\ngoroutine " not in complaint:  # A panic has that code too.
                raise ValueError(complaint)
            raise RuntimeError(complaint or f"the parley binary ended with code {exit_code}, and no result")
        # An interrupt may have torn a line, whose rest is no complaint.
        for text in self._warnings + ([complaint] if complaint and not self._cause else []):
            warn(text)
        return Outcome(self._result, self._cause)

    def _stop(self, cause: BaseException) -> None:
        if self._cause is None or isinstance(self._cause, Stop):  # Another run may follow a mere Stop.
            self._cause = cause
        self._process.stop()

    def _read(self) -> None:
        for line in self._process.lines:
            word, _, rest = line.rstrip().partition(b" ")
            match word:
                case b"evaluate":
                    self._evaluate(*rest.split())
                case b"step":
                    if self._on_step and not self._cause:
                        self._on_step(int(rest))
                case b"status":
                    self._display.show(json.loads(rest))
                case b"log":
                    self._log(in_keywords(json.loads(rest)))
                case b"blocks":
                    self._host(json.loads(rest))
                case b"result":
                    self._result = _result(**json.loads(rest))
                case _:
                    self._complaint += line

    def _log(self, text: str) -> None:
        if text.startswith("warning: "):
            self._warnings.append(text.removeprefix("warning: ").strip())
        else:
            self._display.remark(text)

    def _host(self, blocks: list[dict[str, Any]]) -> None:
        """Functions run in the caller's own thread, unless the user has asked for several at once."""
        side_by_side = len(blocks) > 1 and int(self._workers or 1) > 1
        for block in blocks:
            name, outputs = block["name"], {output["name"]: output["size"] for output in block["outputs"]}
            self._blocks.append(
                _Block(name, self._functions[name].call, outputs, side_by_side or block["parallel"] > 1)
            )
        if any(block.threaded for block in self._blocks):
            self._threads = ThreadPoolExecutor(sum(block["parallel"] for block in blocks), "parley")

    def _evaluate(self, ticket: bytes, index: bytes, point: bytes) -> None:
        if self._cause:
            return
        block, x = self._blocks[int(index)], np.frombuffer(base64.b64decode(point), "<f8").astype(np.float64)
        if self._threads and block.threaded:
            self._threads.submit(self._answer, ticket, block, x)
        else:
            self._answer(ticket, block, x)

    def _answer(self, ticket: bytes, block: _Block, x: Vector) -> None:
        try:
            values = in_order(block.call(x), block.outputs, block.name)
        except BaseException as cause:
            self._stop(cause)
        else:
            self._process.send(ticket + b" " + base64.b64encode(values.astype("<f8", copy=False).tobytes()))


def _result(success: bool, summary: str, fields: dict[str, Any]) -> Result:
    return Result(fields | {"success": success, "message": in_keywords(fields["message"])}, in_keywords(summary))
