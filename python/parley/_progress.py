"""The line of progress, in a terminal or a notebook."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, TextIO

# Columns where there is no terminal to ask. The whole line fits.
_WIDE = 160
# Seconds between two lines in a log.
_LOG_PAUSE = 5


class Progress:
    """Shows nothing. Its subclasses show the binary's status line and its remarks."""

    columns = _WIDE

    def show(self, line: str) -> None:
        """Replace the status line. An empty one removes it."""

    def remark(self, text: str) -> None:
        """Show whole lines that stay."""


@contextlib.contextmanager
def progress(disp: object) -> Iterator[Progress]:
    """Choose the display. By default there is one only where somebody is watching."""
    with contextlib.ExitStack() as stack:
        # A run in another thread would fight this one for the line.
        wanted = threading.current_thread() is threading.main_thread() if disp is None else bool(disp)
        if wanted and _in_notebook():
            display: Progress = _Notebook()
        elif wanted and _is_terminal(sys.stderr):
            display = terminal = _Terminal(sys.stderr)
            stack.enter_context(contextlib.redirect_stderr(_Sharing(sys.stderr, terminal)))
            if _is_terminal(sys.stdout):
                stack.enter_context(contextlib.redirect_stdout(_Sharing(sys.stdout, terminal)))
        else:
            display = _Log() if disp else Progress()
        stack.callback(display.show, "")
        yield display


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and hasattr(stream, "isatty") and stream.isatty() and os.environ.get("TERM") != "dumb"


class _Log(Progress):
    def __init__(self) -> None:
        self._due = 0.0

    def show(self, line: str) -> None:
        if line and time.monotonic() >= self._due:
            self.remark(line + "\n")
            self._due = time.monotonic() + _LOG_PAUSE

    def remark(self, text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)


class _Notebook(_Log):
    """Updates an output of its own, which nothing that is printed can disturb."""

    _handle: Any = None

    def show(self, line: str) -> None:
        content = {"text/plain": line}
        if self._handle is not None:
            self._handle.update(content, raw=True)
        elif line:
            self._handle = sys.modules["IPython"].display.display(content, raw=True, display_id=True)


class _Terminal(Progress):
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._shown, self._line_is_taken = stream, "", False
        with contextlib.suppress(OSError, ValueError):
            self.columns = os.get_terminal_size(stream.fileno()).columns or _WIDE

    def show(self, line: str) -> None:
        if line != self._shown and not self._line_is_taken:
            # The terminal may have echoed ^C after the line.
            blanks = " " * min(len(self._shown) + len("^C"), self.columns - 1)
            self._stream.write(f"\r{blanks}\r{line}")
            self._stream.flush()
            self._shown = line

    def remark(self, text: str) -> None:
        self.make_way(text)
        self._stream.write(text)

    def make_way(self, text: str) -> None:
        """Erase the status line, which stays away until the text has ended its own."""
        if text:
            self.show("")
            self._line_is_taken = not text.endswith("\n")


class _Sharing:
    """Stands in for a standard stream, so that what a function prints never runs into the status line."""

    def __init__(self, stream: TextIO, terminal: _Terminal) -> None:
        self._stream, self._terminal = stream, terminal

    def write(self, text: str) -> int:
        self._terminal.make_way(text)
        return self._stream.write(text)

    def flush(self) -> None:
        self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
