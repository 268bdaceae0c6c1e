"""How a run ends early, what it leaves behind, and what it shows meanwhile."""

import contextlib
import math
import os
import pty
import signal
import subprocess
import sys
import time
import traceback
from pathlib import Path

import pytest
from scipy.optimize import rosen

import parley

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(autouse=True)
def no_recent_interrupt(monkeypatch):
    monkeypatch.setattr("parley._run._last_interrupt", -math.inf)


def children(pid="self"):
    return [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()]


def await_end(pid):
    for _ in range(600):
        try:
            if ") Z " in Path(f"/proc/{pid}/stat").read_text():
                return
        except OSError:
            return
        time.sleep(0.05)
    pytest.fail(f"process {pid} is still running")


def raising(error, values):
    def function(x):
        if len(values) == 20:
            raise error
        values.append(rosen(x))
        return values[-1]

    return function


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), SystemExit(3)])
def test_an_exception_is_raised_again(error):
    values = []
    with pytest.raises(type(error)) as caught:
        parley.minimize(raising(error, values), [-1.2, 1])
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].line == "raise error"
    assert error.parley_result.fun == min(values)
    assert not children()


def test_a_second_interrupt_stops_a_loop_of_runs(monkeypatch):
    monkeypatch.setattr("parley._run._DOUBLE_INTERRUPT", 600)
    values = []
    r = parley.minimize(raising(KeyboardInterrupt(), values), [-1.2, 1])
    assert (r.status, r.success, r.fun, rosen(r.x)) == ("interrupted", False, min(values), min(values))
    with pytest.raises(KeyboardInterrupt):
        parley.minimize(raising(KeyboardInterrupt(), []), [-1.2, 1])


def test_an_interrupt_as_the_binary_starts_leaves_no_process(monkeypatch):
    start = subprocess.Popen

    def interrupted(*arguments, **named):
        child = start(*arguments, **named)
        signal.raise_signal(signal.SIGINT)
        return child

    monkeypatch.setattr(subprocess, "Popen", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        parley.solve("never read.yaml")
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert not children()


def test_an_interrupt_as_the_rehearsal_ends_is_not_lost(monkeypatch):
    """Its result comes after the evaluation that told the residuals' number."""
    values, read = [], parley._run._result

    def interrupt_once(**fields):
        monkeypatch.setattr("parley._run._result", read)
        raise KeyboardInterrupt

    monkeypatch.setattr("parley._run._result", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        parley.least_squares(lambda x: values.append(x) or x - 1, [0, 0])
    assert len(values) == 1


def test_an_interrupt_while_waiting_for_threads_keeps_the_result(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("parley._run.ThreadPoolExecutor.shutdown", interrupt)
    block = {"variables": ["x"], "function": rosen, "parallel": 2}
    assert parley.solve({"variables": {"x": {"size": 2}}, "blocks": {"a": block}}, max_evals=9).objective <= 1


STUCK = """
import parley, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
values = []
def f(x):
    if len(values) == 10:
        print("stuck", flush=True)
        while True:
            time.sleep(0.05)
    values.append((x[0] - 3) ** 4 + x[1] ** 2)
    return values[-1]
r = parley.minimize(f, [1, 1])
print(r.status, r.fun == min(values))
"""


@pytest.mark.parametrize(("sent", "printed"), [(signal.SIGINT, "interrupted True\n"), (signal.SIGKILL, "")])
def test_a_signal_leaves_no_process(sent, printed):
    with subprocess.Popen([sys.executable, "-c", STUCK], stdout=subprocess.PIPE, text=True, process_group=0) as python:
        assert python.stdout.readline() == "stuck\n"
        (binary,) = children(python.pid)
        os.killpg(python.pid, sent)
        assert python.stdout.read() == printed
    await_end(binary)


def test_an_interrupt_while_waiting_ends_the_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    script = f"echo $$ >pid; kill -INT {os.getpid()}; exec sleep 600"
    r = parley.solve({"variables": {"x": {}}, "blocks": {"a": {"variables": ["x"], "command": ["sh", "-c", script]}}})
    signal.signal(signal.SIGINT, previous)
    assert r.status == "interrupted"
    assert not children()
    await_end(int(Path("pid").read_text()))


def test_the_death_of_the_binary_is_an_error():
    def function(x):
        os.kill(children()[0], signal.SIGKILL)
        return 0

    with pytest.raises(RuntimeError, match="ended with code -9"):
        parley.minimize(function, [0])


def test_the_binary_has_no_socket():
    held = set()

    def function(x):
        for descriptor in Path(f"/proc/{children()[0]}/fd").iterdir():
            with contextlib.suppress(OSError):
                held.add(str(descriptor.readlink()).partition(":")[0])
        return x[0] ** 2

    parley.minimize(function, [1])
    assert "pipe" in held
    assert "socket" not in held


def test_printing_and_nesting_do_no_harm(capfd):
    def function(x):
        print("1.5")
        os.write(1, b"2.5\n")
        return parley.minimize(lambda y: (y[0] - x[0]) ** 2 + (y[0] - 2) ** 2, [0]).fun

    r = parley.minimize(function, [0], max_evals=5)
    out, err = capfd.readouterr()
    assert (sorted(out.split()), err) == (["1.5"] * r.nfev + ["2.5"] * r.nfev, "")
    assert r.fun < 2


# The line of progress is drawn five times a second.
SLOW = """
import parley, time
def f(x):
    print("point")
    time.sleep(0.1)
    return (x[0] - 3) ** 4
r = parley.minimize(f, [1], max_evals=10)
"""


def test_progress_in_a_terminal_makes_way_for_print():
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen(
        [sys.executable, "-c", SLOW], stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(theirs)
        with contextlib.suppress(OSError):
            while data := os.read(ours, 4096):
                shown += data
    os.close(ours)
    screen = set()
    for line in shown.decode().split("\n"):
        visible = ""
        for part in line.split("\r"):
            visible = part + visible[len(part) :]
        screen.add(visible.strip())
    assert b" evals " in shown
    assert screen == {"point", ""}


@pytest.mark.filterwarnings("ignore")
def test_progress_and_result_in_a_notebook(tmp_path):
    manager = pytest.importorskip("jupyter_client.manager").KernelManager(transport="ipc", ip=str(tmp_path / "kernel"))
    manager.start_kernel()
    client, messages = manager.client(), []
    try:
        client.start_channels()
        client.wait_for_ready(120)
        client.execute_interactive(SLOW + "r", output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    *lines, result = [message["content"]["data"] for message in messages if "data" in message["content"]]
    assert any(" evals " in line["text/plain"] for line in lines)
    assert lines[-1]["text/plain"] == ""
    assert "<table>" in result["text/html"]
    assert "status: max_evals" in result["text/plain"]
