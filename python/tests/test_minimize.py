"""SciPy's ways of stating a problem give the right answer, for no evaluation more than is counted."""

import inspect
import math
import pickle

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import parley
from parley._scipy import read_options


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2


def through_scipy(fun, x0, **arguments):
    return scipy.optimize.minimize(fun, x0, method=parley.minimize, **arguments)


def logged(function, points):
    def call(x):
        points.append(tuple(x))
        return function(x)

    return call


either_way = pytest.mark.parametrize("minimize", [parley.minimize, through_scipy])


@either_way
def test_rosenbrock(minimize):
    points = []
    r = minimize(logged(rosen, points), [-1.2, 1])
    assert (r.success, r.status, r.nfev) == (True, "converged", len(points))
    assert_allclose(r.x, [1, 1], atol=1e-4)
    assert r.fun == rosen(r.x)


@either_way
@pytest.mark.parametrize(("args", "want"), [((2, 3), 5), (7, 7), (np.array([4.0]), 4)])
def test_args(minimize, args, want):
    assert_allclose(minimize(lambda x, *terms: (x - sum(terms)) ** 2, 0, args=args).x, [want], atol=1e-5)


@either_way
def test_a_gradient_is_dropped(minimize):
    assert_allclose(minimize(lambda x: (bowl(x), [0, 0]), [0, 0], jac=True).x, [1, 2.5], atol=1e-5)


@either_way
@pytest.mark.parametrize(
    ("bounds", "want"),
    [
        ([(2, None), (None, 2)], [2, 2]),
        (np.array([[2, np.inf], [-np.inf, 2]]), [2, 2]),
        ([(0, 2)], [1, 2]),
        ([(np.array([3.0]), 3), (None, None)], [3, 2.5]),
        (Bounds(1.5, 2), [1.5, 2]),
        (Bounds([-np.inf, 3], np.inf), [1, 3]),
    ],
)
def test_bounds(minimize, bounds, want):
    assert_allclose(minimize(bowl, [-9, 9], bounds=bounds).x, want, atol=1e-5)


ROWS, FLOORS = np.array([[1, -2], [-1, -2], [-1, 2]]), np.array([-2, -6, -2])


@either_way
@pytest.mark.parametrize(
    "constraints",
    [
        [{"type": "ineq", "fun": lambda x, k: ROWS[k] @ x - FLOORS[k], "args": (k,)} for k in range(3)],
        {"type": "INEQ", "fun": lambda x: ROWS @ x - FLOORS},
        {"type": "eq", "fun": lambda x: x[0] - 2 * x[1] + 2},
        LinearConstraint(ROWS, FLOORS),
        LinearConstraint(scipy.sparse.csr_matrix(-ROWS), -100, -FLOORS),
        NonlinearConstraint(lambda x: ROWS @ x, FLOORS, np.inf),
        (LinearConstraint([[1, -2], [0, 0]], [-2, 0], [-2, 0]), NonlinearConstraint(np.square, 0, 9)),
    ],
)
def test_the_example_in_scipys_manual(minimize, constraints):
    r = minimize(bowl, (2, 0), bounds=[(0, None)] * 2, constraints=constraints)
    assert r.success
    assert r.maxcv < 1e-6
    assert_allclose(r.x, [1.4, 1.7], atol=1e-5)
    assert_allclose(abs(r.multipliers[0][0]), 0.8, rtol=1e-3)


def test_objective_and_constraints_are_one_evaluation_within_the_bounds():
    """Problem 71 of Hock and Schittkowski, from a start that breaks a bound and a linear constraint."""
    f, product, squares = [], [], []
    r = parley.minimize(
        logged(lambda x: x[0] * x[3] * x[:3].sum() + x[2], f),
        [0, 5, 5, 1],
        bounds=Bounds(1, 5),
        constraints=[
            NonlinearConstraint(logged(np.prod, product), 25, np.inf),
            {"type": "eq", "fun": logged(lambda x: x @ x - 40, squares)},
            LinearConstraint(np.ones(4), ub=11.5),
        ],
    )
    assert_allclose(r.fun, 17.0140173, rtol=1e-6)
    assert f == product == squares
    assert r.nfev == len(f)
    assert f[0] != f[1]
    assert np.min(f) >= 1
    assert np.max(f) <= 5


def test_the_keys_of_a_variable_pass_through():
    points = []
    r = parley.minimize(logged(lambda x: (np.log10(x) + 9) ** 2, points), 1e-3, bounds=[(1e-12, 1)], scale="log")
    assert_allclose(r.x, [1e-9], rtol=1e-4)
    assert len(points) < 30


def test_each_entry_may_have_its_own_scale():
    arguments = {"bounds": ([-np.inf, 1e-12], np.inf), "scale": ["linear", "log"]}
    r = parley.least_squares(lambda p: [p[0] + 2, np.log10(p[1]) + 9], [1, 1e-3], **arguments)
    assert_allclose(r.x, [-2, 1e-9], rtol=1e-4)
    assert r.nfev < 50


@pytest.mark.parametrize(
    ("keys", "want"), [({"integer": np.array([False, True])}, [1.3, 2]), ({"values": [0, 1.5, 2.2, 4]}, [1.5, 2.2])]
)
def test_discrete_variables(keys, want):
    points = []
    r = parley.least_squares(logged(lambda x: x - [1.3, 2.4], points), [0, 0], **keys)
    assert_allclose(r.x, want, atol=1e-5)
    assert all(y in keys.get("values", [round(y)]) for _, y in points)


def test_a_function_may_overwrite_its_point():
    def spoil(x):
        value = bowl(x)
        x[:] = math.nan
        return value

    r = parley.minimize(spoil, [0, 0], constraints={"type": "ineq", "fun": lambda x: 2 - x[1]})
    assert_allclose(r.x, [1, 2], atol=1e-5)


@pytest.mark.parametrize("constraints", [(), NonlinearConstraint(np.square, -np.inf, 0.5)])
@pytest.mark.parametrize("options", [{"max_evals": 9}, {"maxfev": 9.0}])
def test_a_limit_holds(options, constraints):
    points = []
    r = through_scipy(logged(rosen, points), [-1.2, 1], constraints=constraints, options=options)
    assert (r.success, r.status, r.nfev) == (False, "max_evals", len(points))
    assert len(points) <= 9
    assert r.message.startswith("The run reached the limit {}={}. Raise".format(*options, *options.values()))


@pytest.mark.parametrize("constraints", [(), NonlinearConstraint(np.square, -np.inf, 4)])
def test_maxiter_counts_the_steps_that_nit_does(constraints):
    def solve(**options):
        return through_scipy(rosen, [-1.2, 1], constraints=constraints, options=options)

    whole = solve(maxiter=np.inf)
    assert whole.nit < whole.nfev
    assert solve(maxiter=whole.nit + 1).success
    for limit in 0, 5:
        r = solve(maxiter=limit, max_rounds=1000)
        assert (r.success, r.nit, r.fun) == (False, limit, rosen(r.x))
        assert r.message.startswith(f"The run reached the limit maxiter={limit}. Raise")
    assert "max_rounds=3" in solve(maxiter=50, max_rounds=3).message


def test_options():
    start = [-1.2, 1]
    assert through_scipy(rosen, start, tol=1e-2).nfev < through_scipy(rosen, start, tol=1e-8).nfev
    assert parley.minimize(rosen, start, options={"f_target": 1, "maxfev": np.inf}).status == "target_reached"
    with pytest.warns(RuntimeWarning, match="no use for xatol, scale") as caught:
        assert through_scipy(bowl, start, options={"xatol": 1e-8, "scale": True}).success
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore:Parley has no use")
def test_no_option_of_scipys_is_taken_for_a_slip():
    methods = [method for name, method in vars(scipy.optimize._minimize).items() if name.startswith("_minimize_")]
    assert len(methods) > 10
    names = {name for f in [*methods, scipy.optimize.least_squares] for name in inspect.signature(f).parameters}
    taken = inspect.signature(parley.minimize).parameters.keys() | {"kwargs", "constraints", "options"}
    settings, _ = read_options(dict.fromkeys(names - taken, 1))
    assert {"max_evals", "maxiter", "tol", "disp"} <= settings.keys()


def test_each_form_of_callback_follows_the_run():
    points, values = [], []
    r = through_scipy(rosen, [-1.2, 1], callback=points.append)
    through_scipy(rosen, [-1.2, 1], callback=lambda intermediate_result: values.append(intermediate_result.fun))
    assert len(points) == r.nit
    assert values == [rosen(x) for x in points] == sorted(values, reverse=True)
    stopped = through_scipy(rosen, [-1.2, 1], callback=lambda x, state: state.nit == 4)
    assert (stopped.status, stopped.fun) == ("interrupted", values[3])


def test_stop_iteration_ends_the_run_at_its_best_point():
    points = []

    def stop(intermediate_result):
        if intermediate_result.fun < 1:
            points.append(None)
            raise StopIteration

    r = parley.minimize(logged(rosen, points), [-1.2, 1], callback=stop)
    assert points.pop() is None
    assert (r.status, r.nfev, r.fun) == ("interrupted", len(points), min(map(rosen, points)))


def test_nan_is_a_failed_point():
    r = parley.minimize(lambda x: math.nan if x[0] > 1.01 else bowl(x), [0.9, 0])
    assert_allclose(r.x, [1, 2.5], atol=1e-4)
    r = parley.minimize(lambda x: math.nan, [0, 0], constraints={"type": "ineq", "fun": sum})
    assert (r.success, r.status, math.isnan(r.fun)) == (False, "failed", True)


def test_contradictions_cost_nothing():
    rows = [LinearConstraint([1, 1], lb=3), NonlinearConstraint(np.prod, 0, 1)]
    r = parley.minimize(bowl, [0, 0], bounds=[(0, 1)] * 2, constraints=rows)
    assert (r.status, r.nfev) == ("infeasible", 0)
    assert "constraints[0]" in r.message


def test_several_starts_and_scipys_own_global_search():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0]

    assert [m.x[0] < 0 for m in parley.minimize(wells, [1], bounds=[(-2, 2)], starts=6).minima] == [True, False]
    hops = scipy.optimize.basinhopping(wells, [-2], niter=2, minimizer_kwargs={"method": parley.minimize}, seed=1)
    assert_allclose(hops.fun, -0.305428, rtol=1e-5)


TIMES = np.linspace(0, 4, 30)
DATA = 3 * np.exp(-0.7 * TIMES) + 0.02 * np.sin(40 * TIMES)


def decay(p, times, *, data):
    return p[0] * np.exp(-p[1] * times) - data


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, [2.5, np.inf]), Bounds([0.8, 0.8], 9)])
def test_least_squares_agrees_with_scipy(bounds):
    arguments = {"args": (TIMES,), "kwargs": {"data": DATA}}
    r = parley.least_squares(decay, [1, 1], bounds=bounds, **arguments)
    peer = scipy.optimize.least_squares(decay, [1, 1], bounds=bounds, **arguments)
    assert r.success
    assert_allclose(r.x, peer.x, rtol=1e-4)
    assert_allclose([r.fun, r.cost], [2 * peer.cost, peer.cost], rtol=1e-6)
    assert_allclose(r.residuals, decay(r.x, TIMES, data=DATA), rtol=0)


def test_standard_errors_agree_with_curve_fit():
    r = parley.least_squares(lambda p: decay(p, TIMES, data=DATA), [1, 1])
    _, covariance = scipy.optimize.curve_fit(lambda t, a, k: a * np.exp(-k * t), TIMES, DATA)
    assert_allclose(r.standard_errors, np.sqrt(np.diag(covariance)), rtol=0.02)
    assert (r.undetermined, r.held, r.note) == ([], [], "")
    assert "note" not in repr(r)


def misfit(p):
    return decay(p, TIMES, data=DATA)


@pytest.mark.parametrize(
    ("arguments", "missing", "lists", "words"),
    [
        ({"bounds": (0, [9, 0.5])}, [1], ([], [1]), "x[1] (held by its upper bound)"),
        ({"fun": lambda p: misfit([p[0] * p[2], p[1]]), "x0": [1, 1, 1]}, [0, 2], ([0, 2], []), "determine x[0], x[2]"),
        ({"fun": lambda p: misfit(p) @ misfit(p)}, [0, 1], None, "return the residuals"),
        ({"max_nfev": 8}, [0, 1], ([], []), "the run ended before"),
        ({"fun": lambda p: math.nan}, [0, 1], ([], []), "the run ended before"),
    ],
)
def test_a_missing_standard_error_is_explained(arguments, missing, lists, words):
    r = parley.least_squares(**{"fun": misfit, "x0": [1, 0.1]} | arguments)
    assert np.flatnonzero(np.isnan(r.standard_errors)).tolist() == missing
    assert lists in (None, (r.undetermined, r.held))
    assert words in repr(r)


def test_least_squares_refuses_the_bounds_of_minimize():
    with pytest.raises(ValueError, match=r"did you mean bounds=\(\[0.0, 0.1\], \[10.0, 20.0\]\)"):
        parley.least_squares(misfit, [1, 1], bounds=[(0, 10), (0.1, 20)])


def test_residuals_that_fail_at_the_start():
    points = []
    r = parley.least_squares(logged(lambda p: decay(p, TIMES, data=DATA) if p[1] != 1 else math.nan, points), [1, 1])
    assert_allclose(r.x, [3, 0.7], rtol=0.01)
    assert r.nfev == len(points)
    assert points.count((1, 1)) == 1


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"x0": [[0, 0]]}, ValueError, "x0 must be"),
        ({"x0": [0, math.nan]}, ValueError, "x0 must be"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "size 3, where 1 or 2"),
        ({"bounds": (0, 1)}, ValueError, r"a \(min, max\) for each"),
        ({"bounds": [(1, 0)] * 2}, ValueError, "lower"),
        ({"constraints": {"type": "less", "fun": sum}}, ValueError, r"constraints\[0\] needs a 'type'"),
        ({"constraints": [sum]}, TypeError, "must be a dictionary"),
        ({"constraints": LinearConstraint([1, 2, 3], 0)}, ValueError, "2 columns"),
        ({"max_eval": 5}, TypeError, "did you mean 'max_evals'"),
        ({"constraint": {"type": "eq", "fun": sum}}, TypeError, "did you mean 'constraints'"),
        ({"options": {"max_iter": 5}}, TypeError, "did you mean 'maxiter'"),
        ({"maxiter": 2.5}, ValueError, "maxiter must be a whole number"),
        ({"scale": ["linear"] * 3}, ValueError, "scale is a list of length 3"),
        ({"scale": ["linear", "ln"]}, ValueError, "linear or log"),
        ({"scale": ["linear", "log"]}, ValueError, r"which x\[1\] lacks"),
        ({"lower": 0}, TypeError, "x0 and bounds"),
        ({"max_evals": -1}, ValueError, "for max_evals: [^\n]*$"),
        ({"method": "BFGS"}, ValueError, "auto"),
        ({"report": "no/such/folder.html", "constraints": {"type": "eq", "fun": sum}}, ValueError, "^report: "),
    ],
)
def test_bad_input_costs_nothing(arguments, error, words):
    points = []
    with pytest.raises(error, match=words):
        parley.minimize(**{"fun": logged(bowl, points), "x0": [0, 0]} | arguments)
    assert not points


@pytest.mark.parametrize(("value", "words"), [(None, "not None"), (1j, "real"), ("1", "real"), ([1, 2], "one number")])
def test_a_bad_value_is_no_failed_point(value, words):
    with pytest.raises((TypeError, ValueError), match=words):
        parley.minimize(lambda x: value, [0])


@pytest.mark.parametrize("value", [False, np.True_, np.ones(2) > 0, [1.5, np.False_], np.array([1.5, True], object)])
def test_a_comparison_is_refused_wherever_a_function_returns_it(value):
    block = {"variables": ["x"], "function": lambda x: {"ok": value}, "outputs": {"ok": {"size": np.size(value)}}}
    for call in (
        lambda: parley.minimize(bowl, [0, 0], constraints={"type": "ineq", "fun": lambda x: value}),
        lambda: parley.minimize(bowl, [0, 0], constraints=NonlinearConstraint(lambda x: value, 0, np.inf)),
        lambda: parley.minimize(lambda x: value, [0]),
        lambda: parley.least_squares(lambda x: value, [0]),
        lambda: parley.solve({"variables": {"x": {}}, "blocks": {"b": block}, "minimize": "sum(b.ok)"}),
    ):
        with pytest.raises(TypeError, match=r"not True or False.*a - b"):
            call()


def test_residuals_keep_their_number():
    with pytest.raises(ValueError, match="returned 3 values, and 2 at an earlier point"):
        parley.least_squares(lambda x: np.ones(2 if x[0] == 1 else 3), [1])


def test_a_result_prints_briefly_and_pickles():
    r = parley.minimize(lambda x: x @ x, np.ones(40), max_evals=1)
    r.message = "<b>"
    assert " status: max_evals\n" in repr(r)
    assert "x: [1 1 1 ... 1 1 1]" in repr(r)
    assert "&lt;b&gt;" in r._repr_html_()
    assert repr(pickle.loads(pickle.dumps(r))) == repr(r)
