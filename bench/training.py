"""Compares `parley train` with scikit-learn's fit to the pooled rows.

Usage: python3 bench/training.py PARLEY [TABLE...]

A quarter of each table is kept for the test. The rest is sorted by its label and cut into three
sites. The exit code is 1 unless every run converges, in time, within two points of the peer.
"""

import io
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import accuracy_score, r2_score
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

SITES = 3
MOST_SECONDS = 20
MOST_GAP = 0.02

Table = tuple[np.ndarray, np.ndarray]


def classes(rows: int, features: int, count: int, weights: list[float] | None = None) -> Table:
    """Generates classes that overlap, with a third of the features mixed from the others."""
    x, y = datasets.make_classification(
        rows,
        features,
        n_informative=features // 3,
        n_redundant=features // 3,
        n_classes=count,
        weights=weights,
        random_state=1,
    )
    return x * np.logspace(-3, 4, features) + np.arange(features), y


TABLES: dict[str, Callable[[], Table]] = {
    "iris": partial(datasets.load_iris, return_X_y=True),
    "wine": partial(datasets.load_wine, return_X_y=True),
    "cancer": partial(datasets.load_breast_cancer, return_X_y=True),
    "diabetes": partial(datasets.load_diabetes, return_X_y=True, scaled=False),
    "digits": partial(datasets.load_digits, return_X_y=True),
    "two": partial(classes, 4000, 60, 2),
    "rare": partial(classes, 4000, 60, 2, [0.95]),
    "five": partial(classes, 4000, 60, 5),
    "ten": partial(classes, 4000, 60, 10),
    "apart": partial(datasets.make_blobs, 1000, 60, centers=4, random_state=1),
    "long": partial(classes, 100_000, 60, 2),
    "number": partial(datasets.make_regression, 4000, 60, effective_rank=10, noise=1, random_state=1),
}


def run(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare(parley: str, name: str, folder: Path) -> bool:
    x, y = TABLES[name]()
    numeric = y.dtype.kind == "f"
    x, x_test, y, y_test = train_test_split(x, y, stratify=None if numeric else y, random_state=1)
    files = [folder / f"site{i}.csv" for i in range(SITES)]
    for file, rows in zip(files, np.array_split(np.argsort(y, kind="stable"), SITES), strict=True):
        pd.DataFrame(x[rows]).assign(label=y[rows]).to_csv(file)
    pd.DataFrame(x_test).to_csv(folder / "test.csv")

    began, model = cpu_seconds(), folder / "model.json"
    result = json.loads(run(parley, "train", *files, "--train=100%", "--save", model, "--json", "-q"))
    seconds = cpu_seconds() - began
    predicted = pd.read_csv(io.StringIO(run(parley, "predict", model, folder / "test.csv")))

    fit = LinearRegression() if numeric else LogisticRegression(max_iter=10_000)
    score = r2_score if numeric else accuracy_score
    ours = score(y_test, predicted["prediction" if numeric else "class"])
    theirs = score(y_test, make_pipeline(StandardScaler(), fit).fit(x, y).predict(x_test))
    print(
        f"| {name} | {len(y):,} | {x.shape[1]} | {'-' if numeric else len(set(y))} | {result['status']} "
        f"| {result['evaluations']['max']:,} | {seconds:.1f} | {100 * ours:.1f} | {100 * theirs:.1f} |",
        flush=True,
    )
    return bool(result["status"] == "converged" and seconds <= MOST_SECONDS and ours >= theirs - MOST_GAP)


def main(parley: str, *names: str) -> int:
    print("| Table | Rows | Features | Classes | Status | Evaluations | CPU seconds | Parley | scikit-learn |")
    print("| --- " * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        held = [compare(parley, name, Path(folder)) for name in names or TABLES]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
