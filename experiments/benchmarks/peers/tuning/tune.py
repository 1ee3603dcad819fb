"""tune.py TUNER PROBLEM RUNS SEED: lets hublab, irace or Optuna spend RUNS runs, and prints the score of its choice.

Each gets the same space, defaults and ten instances, and runs the same program.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from problems import INSTANCES, PROBLEMS, TIME_LIMIT, Problem, Setting, Span, suggest

RACE = Path(__file__).resolve().with_name("race.R")
# In the instance's usual results.
CRASH = 2.0


def inline(value: object) -> str:
    if isinstance(value, Span):
        return inline({"min": value.low, "max": value.high, "log": value.is_log, "integer": value.is_integer})
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def hublab(problem: Problem, instances: list[str], runs: int, seed: int) -> Setting:
    solver: dict[str, object] = {"name": "tuning", "tune": runs, "sample_seed": seed, "confirm": 0}
    solver |= {"sample": problem.space, "defaults": problem.defaults}
    solver["only_if"] = {name: f"{key} == '{value}'" for name, (key, value) in problem.conditions.items()}
    # Each repeat has seeds of its own, as it has with the peers.
    solver["seeds"] = [1000 * seed]
    command = problem.command + [problem.argument.format(name, f"{{{name}}}") for name in problem.space]
    head: dict[str, object] = {"model": "external", "pin": False}
    sets: dict[str, object] = {"files": instances}
    if problem.method:
        head, solver = (
            {"pin": False},
            solver | {"method": problem.method, "limits": {"evaluations": problem.evaluations}},
        )
    elif problem.is_timed:
        solver |= {"command": command, "response": "cpu_seconds", "limits": {"time": TIME_LIMIT}}
        solver["exit_codes"] = {10: "feasible", 20: "infeasible"}
    else:
        solver["command"] = [word.replace("{instance}", "{number}") for word in command]
        sets = {"grid": {"number": instances}}
    lines = [f"{key} = {inline(value)}" for key, value in head.items()]
    Path("e.toml").write_text("\n".join([*lines, f"instances = [{inline(sets)}]", f"solvers = [{inline(solver)}]"]))
    subprocess.run(["hublab", "run", "e.toml", "--jobs=1", "--quiet"], stdout=sys.stderr, check=False)
    chosen: Setting = tomllib.loads(Path("results/e/tuned.toml").read_text())["tuning"]
    return chosen


def irace(problem: Problem, instances: list[str], runs: int, seed: int) -> Setting:
    def declare(name: str, domain: Span | list[str]) -> str:
        if isinstance(domain, Span):
            kind = f"{'i' if domain.is_integer else 'r'}{',log' if domain.is_log else ''} ({domain.low}, {domain.high})"
        else:
            kind = f"c ({', '.join(domain)})"
        condition = '| {} == "{}"'.format(*problem.conditions[name]) if name in problem.conditions else ""
        return f'{name.replace("-", "_")} "{problem.argument.format(name, "")}" {kind} {condition}\n'

    Path("parameters.txt").write_text("".join(declare(name, domain) for name, domain in problem.space.items()))
    defaults = " ".join(str(problem.defaults.get(name, "NA")) for name in problem.space)
    Path("defaults.txt").write_text(f"{' '.join(problem.space).replace('-', '_')}\n{defaults}\n")
    Path("instances.txt").write_text("\n".join(instances) + "\n")
    limit = TIME_LIMIT if problem.is_timed else 0
    subprocess.run(["Rscript", RACE, str(runs), str(seed), str(limit), *problem.command], stdout=sys.stderr, check=True)
    values = Path("chosen.txt").read_text().split()
    return {name: value for name, value in zip(problem.space, values, strict=True) if value != "NA"}


def optuna(problem: Problem, instances: list[str], runs: int, seed: int, per_trial: int) -> Setting:
    """TPE. A trial is the mean of `per_trial` runs, each over the defaults' result on its instance."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    units = [problem.run(problem.defaults, instance, 1000 * seed) or 1.0 for instance in instances]
    spent = len(instances)

    def objective(trial: optuna.Trial) -> float:
        nonlocal spent
        setting: Setting = {}
        for name, domain in problem.space.items():
            if problem.is_active(name, setting):
                setting[name] = suggest(trial, name, domain)
        results = []
        for place in range(per_trial):
            result, spent = problem.run(setting, instances[place], 1000 * seed + spent), spent + 1
            results.append(CRASH if result is None else result / units[place])
            trial.report(results[-1], place)
            if trial.should_prune():
                trial.set_user_attr("lost", True)
                break
        return statistics.mean(results)

    pruner = (
        optuna.pruners.WilcoxonPruner(p_threshold=0.1) if per_trial == len(instances) else optuna.pruners.NopPruner()
    )
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed), pruner=pruner)
    study.enqueue_trial(problem.defaults)
    while spent + per_trial <= runs:
        study.optimize(objective, n_trials=1)
    return min((trial for trial in study.trials if not trial.user_attrs), key=lambda trial: trial.values[0]).params


def main() -> None:
    tuner, problem, runs, seed = sys.argv[1], PROBLEMS[sys.argv[2]], int(sys.argv[3]), int(sys.argv[4])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        instances = problem.instances(range(1, INSTANCES + 1))
        if tuner.startswith("optuna"):
            chosen = optuna(problem, instances, runs, seed, 3 if tuner == "optuna-3" else INSTANCES)
        else:
            chosen = {"hublab": hublab, "irace": irace}[tuner](problem, instances, runs, seed)
        print(chosen, file=sys.stderr)
        print(json.dumps({"objective": problem.score(chosen)}))


if __name__ == "__main__":
    main()
