"""The binary as a child process, whose only link to this one is a pair of pipes."""

import contextlib
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

# Seconds that the binary gets to end its programs, which themselves get two, twice.
_GRACE = 6


def binary() -> str:
    path = Path(__file__).with_name("bin") / ("parley.exe" if sys.platform == "win32" else "parley")
    if not path.is_file():
        raise RuntimeError(f"{path} is missing: install the package with pip, which builds it")
    return str(path)


def ask(*arguments: str) -> str:
    """Return what a command prints."""
    return subprocess.check_output([binary(), *arguments], stdin=subprocess.DEVNULL, encoding="utf-8")


@contextlib.contextmanager
def started(flags: Sequence[str]) -> Iterator["Process"]:
    """Start the binary, and end it whatever happens."""
    with contextlib.ExitStack() as stack:
        with _interrupt_deferred():  # One that came within Popen would lose the child.
            process = Process(flags)
            stack.callback(process.close)
        yield process


@contextlib.contextmanager
def _interrupt_deferred() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(signal.SIGINT, None)


class Process:
    """Exchanges lines with `parley bridge`. The Go package internal/front/bridge has the protocol."""

    def __init__(self, flags: Sequence[str]) -> None:
        # A group of its own keeps Ctrl-C from it, so that this side alone decides when to stop.
        self._child = subprocess.Popen(
            [binary(), "bridge", *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._child.stdin
        assert self._child.stdout
        self._input, self.lines = self._child.stdin, self._child.stdout
        self._sending = threading.Lock()

    def send(self, line: bytes) -> None:
        # If the binary has gone, its last lines say why.
        with self._sending, contextlib.suppress(OSError, ValueError):
            self._input.write(line + b"\n")
            self._input.flush()

    def stop(self) -> None:
        """Ask for the result so far. Closing the pipe would not do: a forked process may hold it too."""
        self.send(b"!")
        with self._sending, contextlib.suppress(OSError):
            self._input.close()

    def close(self) -> None:
        """End the binary, unless it has ended. An interrupt waits: it could leave programs behind."""
        with _interrupt_deferred():
            self.lines.close()
            self.stop()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(_GRACE)
            self._child.kill()
            self._child.wait()

    @property
    def exit_code(self) -> int | None:
        return self._child.returncode
