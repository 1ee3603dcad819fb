"""Reproducible optimisation benchmarks. This package only calls the `hublab` command, and reads its JSON."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _command, _evaluator, _models
from ._command import Error, Result
from ._evaluator import Cost, Variables, serve

__all__ = ["Error", "Result", "minimize", "run", "serve", "solve"]


def run(
    experiment: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    profile: str | None = None,
    jobs: int | None = None,
    retry: bool = False,
) -> list[dict[str, Any]]:
    """Runs an experiment file, and returns the rows of its runs.csv. A run that failed is a row with that status."""
    options = _command.options(out=out, profile=profile, jobs=jobs) + ["--retry"] * retry
    with _command.Started(["run", "--json", *options, "--", os.fspath(experiment)]) as started:
        rows: list[dict[str, Any]] = started.reply()
    return rows


def solve(
    model: Any,
    method: str = "search",
    *,
    time: float | None = None,
    seed: int = 1,
    set: Mapping[str, Any] | None = None,
    **params: Any,
) -> Result:
    """Solves an instance's file, or a PuLP or Pyomo model.

    `set` changes the instance, and further keywords are options of the method, such as `evaluations=1000`.
    """
    with tempfile.TemporaryDirectory() as folder:
        path, in_own_terms = _models.as_file(model, Path(folder))
        with _command.solving(path, method, time, seed, set or {}, params) as started:
            return in_own_terms(started.result())


def minimize(
    cost: Cost,
    variables: Variables,
    method: str = "search",
    *,
    time: float | None = None,
    seed: int = 1,
    maximize: bool = False,
    **params: Any,
) -> Result:
    """Looks for the candidate with the least `cost`, which gets each variable as a keyword and runs in this process.

    Further keywords are options of the method, such as `evaluations=1000`.
    """
    if params.get("threads", 1) != 1:
        raise Error("a function in this process has one thread; for more, `serve` it from a script")
    declaration = json.dumps({"variables": variables}, default=_command.plain)
    with _evaluator.Relay() as relay:
        # The function runs here, so it can be interrupted here, and hublab need not give up on it.
        instance = {"model": "function", "evaluator": relay.words, "maximize": maximize, "patience": 1e8}
        with _command.solving(os.devnull, method, time, seed, instance, params) as started:
            relay.answer(cost, declaration, until=started.output)
            return started.result()
