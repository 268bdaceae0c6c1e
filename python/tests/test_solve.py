"""Problems as files and dictionaries, and what is stored of them."""

import copy
import json
import math
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen

import parley
from parley._fingerprint import fingerprint
from parley._settings import keywords

REPOSITORY = Path(__file__).parents[2]


def command(*arguments):
    return subprocess.check_output([sys.executable, "-m", "parley", *map(str, arguments)], text=True)


def one_block(**block):
    return {"variables": {"x": {"size": 2}}, "blocks": {"a": {"variables": ["x"]} | block}}


def test_a_file_gives_what_the_command_prints(tmp_path):
    path = REPOSITORY / "examples" / "dispatch.yaml"
    r = parley.solve(path, report=tmp_path / "run.html")
    assert r | {"seconds": 0} == json.loads(command("solve", path, "--json")) | {"seconds": 0, "success": True}
    assert "<svg" in (tmp_path / "run.html").read_text()
    assert repr(r).startswith("converged: ")
    assert repr(copy.deepcopy(r)) == repr(r)


def test_every_setting_is_a_keyword():
    assert set(json.loads(command("schema"))["definitions"]["settings"]["properties"]) <= set(keywords())
    with pytest.raises(TypeError, match="did you mean 'max_evals'"):
        parley.solve(one_block(function=rosen), max_eval=5)


def test_keywords_override_the_problems_settings():
    problem = one_block(function=rosen) | {"settings": {"max_rounds": 2}}
    assert [parley.solve(problem, max_rounds=limit).rounds for limit in (None, 3)] == [2, 3]


@pytest.mark.parametrize("method", ["paper", "admm"])
def test_the_other_methods(method):
    r = parley.solve(one_block(function=lambda x: np.cosh(x - 1).sum()), method=method)
    assert_allclose(r.variables["x"], [1, 1], atol=1e-3)


def test_functions_formulas_and_programs_together(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.py").write_text("import sys\nfor line in sys.stdin: print((float(line) - 6) ** 2)")
    threads = set()

    def function(v):
        threads.add(threading.current_thread())
        return (v[0] - 1) ** 2 + (v[1] - 5) ** 2

    problem = {
        "variables": {"x": {"size": np.int64(2), "start": np.ones(2), "lower": -np.inf, "upper": (math.inf, 4)}},
        "blocks": {
            "a": {"variables": ["x"], "function": function},
            "b": {"expr": "(x[0] - 2)^2"},
            "c": {"variables": ["x[0]"], "process": [sys.executable, Path("c.py")]},
        },
    }
    assert_allclose(parley.solve(problem).variables["x"], [3, 4], atol=1e-5)
    assert threads == {threading.current_thread()}
    assert problem["blocks"]["a"]["function"] is function


@pytest.mark.parametrize(
    "function",
    [
        lambda x: {"r": x - [1, 2], "total": x.sum(), "note": "unused"},
        lambda x: (x.sum(), x - [1, 2]),
        lambda x: [x.sum(), x[0] - 1, x[1] - 2] if x[0] > -0.01 else math.nan,
    ],
)
def test_outputs(function):
    problem = one_block(function=function, outputs={"total": {}, "r": {"size": 2}})
    r = parley.solve(problem | {"minimize": "sumsq(a.r)", "constraints": {"cap": "a.total <= 1"}})
    assert_allclose([*r.variables["x"], r.outputs["a"]["total"], r.multipliers["cap"]], [0, 1, 1, -2], atol=1e-4)


def test_blocks_work_at_once_if_asked_to():
    meeting, met = threading.Barrier(2, timeout=60), threading.Event()

    def function(x):
        if not met.is_set():
            meeting.wait()
            met.set()
        return rosen(x)

    problem = one_block(function=function)
    problem["blocks"]["b"] = problem["blocks"]["a"]
    assert parley.solve(problem, workers=2).variables == parley.solve(problem).variables


@pytest.mark.parametrize(
    ("problem", "error", "words"),
    [
        ("missing.yaml", ValueError, "^missing.yaml: "),
        ("-", ValueError, "no such file"),
        (one_block(), ValueError, 'block "a": it needs a function'),
        (one_block(function=3), TypeError, "cannot be called"),
        (one_block(function=sum, expr="x[0]"), ValueError, "both function and expr"),
        (one_block(function=sum, timeout=3), ValueError, "no timeout"),
        (one_block(function=sum, nosy=True), ValueError, '^block "a": unknown key "nosy"'),
        (one_block(function=sum, noisy=object()), TypeError, r"\['a'\]\['noisy'\]"),
        (one_block(function=list), ValueError, "has size 2, but its outputs declare 1"),
        (one_block(function=lambda x: {"cost": 1}), ValueError, "lacks the output 'value'"),
        (one_block(function=lambda x: 1 / 0, parallel=3), ZeroDivisionError, "division"),
    ],
)
def test_faults(problem, error, words):
    with pytest.raises(error, match=words):
        parley.solve(problem)


@pytest.mark.parametrize("solver", [parley.minimize, parley.least_squares])
def test_a_state_folder_carries_on_and_pays_for_nothing_twice(solver, tmp_path):
    points = []

    def function(x):
        if len(points) == 10 and not faults:
            faults.append(1)
            raise OSError("the licence server is down")
        points.append(tuple(x))
        return rosen(x) if solver is parley.minimize else [10 * (x[1] - x[0] ** 2), 1 - x[0]]

    faults = []
    with pytest.raises(OSError, match="licence"):
        solver(function, [-1.2, 1], state=tmp_path / "s")
    resumed = solver(function, [-1.2, 1], state=tmp_path / "s")
    again = solver(function, [-1.2, 1], state=tmp_path / "s")
    assert resumed.nfev == again.nfev == len(points)
    assert solver(function, [-1.2, 1], reuse=[tmp_path / "s"], max_evals=3).fun <= resumed.fun
    unbroken = solver(function, [-1.2, 1])
    assert (list(resumed.x), resumed.nfev) == (list(unbroken.x), unbroken.nfev)


def test_a_state_folder_notices_other_data(tmp_path):
    def distance(x, goal):
        return (x[0] - goal[0]) ** 2

    parley.minimize(distance, [0], ([1],), state=tmp_path / "s")
    with pytest.raises(ValueError, match=r"(?s)the function or its data.*trust_edits"):
        parley.minimize(distance, [0], ([2],), state=tmp_path / "s")
    assert_allclose(parley.minimize(distance, [0], ([2],), state=tmp_path / "s", trust_edits=True).x, [1], atol=1e-5)


def test_a_state_folder_notices_a_functions_inputs(tmp_path):
    (data := tmp_path / "data.txt").write_text("1")
    problem = one_block(function=rosen, inputs=[data])
    parley.solve(problem, state=tmp_path / "s", max_evals=3)
    data.write_text("2")
    with pytest.raises(ValueError, match=r"data\.txt has changed"):
        parley.solve(problem, state=tmp_path / "s")


MODULE = """
import numpy as np
data, weights, shape, calls, log, seen = np.arange(3), [2.0], {"power": 2}, 0, [], {"n": 0, "x": []}
def model(x, shift=[0.5], tally=[0]):
    tally[0] += 1
    return x * weights[0] + shift[0]
def f(x):
    global calls
    calls += 1
    log.append(x)
    seen["n"] += 1
    return sum((m - 1) ** shape["power"] for m in model(x) - data)
"""


def fingerprint_after_use(source):
    names = {"__name__": "notebook"}
    exec(source, names)
    before = fingerprint(names["f"])
    names["f"](np.ones(3))
    assert fingerprint(names["f"]) == before
    return before


def test_a_fingerprint_sees_edits_but_not_use():
    edits = [("arange", "ones"), ("2.0", "2.5"), (": 2", ": 4"), ("0.5", "0.6")]
    edits += [("x * weight", "x / weight"), ("m - 1", "m - 2"), ("sum", "max")]
    original = fingerprint_after_use(MODULE)
    assert fingerprint_after_use("# A comment.\n" + MODULE) == original
    assert [edit for edit in edits if fingerprint_after_use(MODULE.replace(*edit)) == original] == []


def test_the_manual_works_as_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = (REPOSITORY / "docs" / "python.md").read_text(encoding="utf-8").split("```python\n")[1:]
    assert blocks
    names = {}
    for block in blocks:
        exec(block.partition("```")[0], names)
        assert names["r"].success
