"""speed.py TUNER FAMILY BUDGET SEED: tunes a preset for time, and prints the share that it saves on unseen instances.

The solver's runs may take as much processor time as BUDGET runs of its defaults. Each seed has instances of its own.
"""

import csv
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

from families import FAMILIES, Preset, Setting, Value
from problems import Span, child_seconds, suggest

RACE = Path(__file__).resolve().with_name("timed_race.R")
SEEN, UNSEEN = 10, 30
# In the defaults' mean time.
LIMIT = 10
# Optuna has no capping of its own, so its runs end at this multiple of the defaults' time on their instance.
CAP = 3


@dataclass
class Task:
    name: str
    preset: Preset
    # Each with the defaults' seconds.
    instances: dict[str, float]
    seconds: float
    limit: float
    seed: int


def hublab(task: Task) -> tuple[Setting, float]:
    """`tune` counts runs, so it is raised until the time is nearly spent. The finals on the way count too."""
    runs, spent = max(round(task.seconds / task.limit * LIMIT / 2), 2), dict[str, float]()
    while True:
        Path("e.toml").write_text(
            f"model = 'external'\npin = false\nlimits.time = {task.limit}\nseeds = [{1000 * task.seed}]\n"
            f"[[instances]]\nfiles = {json.dumps(list(task.instances))}\n"
            f"[[solvers]]\npreset = '{task.name}'\ntune = {runs}\nsample_seed = {task.seed}\nconfirm = 0\n"
        )
        subprocess.run(["hublab", "run", "e.toml", "--jobs=1", "--quiet"], stdout=sys.stderr, check=False)
        with Path("results/e/runs.csv").open() as file:
            new = {row["key"]: float(row["cpu_seconds"]) for row in csv.DictReader(file) if row["key"] not in spent}
        spent |= new
        # A higher budget repeats the final, which has 8% of the runs.
        more = int((task.seconds - sum(spent.values())) / statistics.mean(new.values() or [math.inf]) - 0.1 * runs)
        if more < 0.1 * runs + 1:
            return tomllib.loads(Path("results/e/tuned.toml").read_text())[task.name], sum(spent.values())
        runs += more


def irace(task: Task) -> tuple[Setting, float]:
    """With its adaptive capping. A rising list of numbers is an ordinal parameter."""
    preset = task.preset

    def text(value: Value) -> str:
        return str(value).lower() if isinstance(value, bool) else str(value)

    def declare(name: str, domain: Span | list[Value]) -> str:
        if isinstance(domain, Span):
            kind = f"{'i' if domain.is_integer else 'r'}{',log' if domain.is_log else ''} ({domain.low}, {domain.high})"
        else:
            kind = f"{'o' if all(type(own) is int for own in domain) else 'c'} ({', '.join(map(text, domain))})"
        condition = preset.conditions.get(name, "").replace("'", '"')
        condition = condition and f"| {condition}" + ("" if " " in condition else ' == "true"')
        return f'{name} "{" ".join(preset.arguments(name, ""))}" {kind} {condition}\n'

    Path("parameters.txt").write_text("".join(declare(name, domain) for name, domain in preset.space.items()))
    Path("defaults.txt").write_text(f"{' '.join(preset.space)}\n{' '.join(map(text, preset.defaults.values()))}\n")
    Path("instances.txt").write_text("\n".join(task.instances) + "\n")
    numbers = map(str, (task.seconds, task.seed, round(task.limit, 3)))
    subprocess.run(["Rscript", RACE, *numbers, preset.command], stdout=sys.stderr, check=True)
    spent, *values = Path("chosen.txt").read_text().split()
    chosen: Setting = {}
    for (name, domain), value in zip(preset.space.items(), values, strict=True):
        if value != "NA":
            chosen[name] = json.loads(value) if isinstance(domain, Span) else {text(own): own for own in domain}[value]
    return chosen, float(spent)


def optuna(task: Task, per_trial: int) -> tuple[Setting, float]:
    """TPE on the mean logarithm of the time over the defaults'. Wilcoxon's test prunes trials of all instances."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    preset, spent, draw = task.preset, 0.0, random.Random(task.seed)

    def objective(trial: optuna.Trial) -> float:
        nonlocal spent
        setting: Setting = {}
        for name, domain in preset.space.items():
            if preset.is_active(name, setting):
                setting[name] = suggest(trial, name, domain)
        results = []
        for place, (instance, usual) in draw.sample(list(enumerate(task.instances.items()))[:per_trial], per_trial):
            seconds, is_solved = preset.seconds(setting, instance, 1000 * task.seed, CAP * usual)
            spent += seconds
            results.append(math.log(seconds / usual if is_solved else 2 * CAP))
            trial.report(results[-1], place)
            if trial.should_prune():
                trial.set_user_attr("lost", True)
                break
        trial.set_user_attr("setting", setting)
        return statistics.mean(results)

    pruner = optuna.pruners.WilcoxonPruner(p_threshold=0.1) if per_trial == SEEN else optuna.pruners.NopPruner()
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=task.seed), pruner=pruner)
    study.enqueue_trial(preset.defaults)
    while spent < task.seconds:
        study.optimize(objective, n_trials=1)
    best = min((trial for trial in study.trials if "lost" not in trial.user_attrs), key=lambda trial: trial.values[0])
    return best.user_attrs["setting"], spent


def main() -> None:
    tuner, family, budget, seed = sys.argv[1], FAMILIES[sys.argv[2]], int(sys.argv[3]), int(sys.argv[4])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        preset, first = Preset(family.preset), 1000 * seed
        seen = {name: preset.seconds({}, name, first, 60)[0] for name in family.instances(range(first, first + SEEN))}
        usual = statistics.mean(seen.values())
        task = Task(family.preset, preset, seen, budget * usual, LIMIT * usual, seed)
        before = child_seconds() + time.process_time()
        if tuner.startswith("optuna"):
            chosen, spent = optuna(task, 3 if tuner == "optuna-3" else SEEN)
        else:
            chosen, spent = {"hublab": hublab, "irace": irace}[tuner](task)
        own = child_seconds() + time.process_time() - before - spent
        print(chosen, file=sys.stderr)

        # The two take turns, so that a change in the machine's load favours neither.
        totals = [0.0, 0.0]
        for instance in family.instances(range(first + SEEN, first + SEEN + min(UNSEEN, budget))):
            for side, setting in enumerate([chosen, {}]):
                seconds, is_solved = preset.seconds(setting, instance, first + 1, 10 * task.limit)
                totals[side] += seconds if is_solved else 10 * task.limit
        saved = 100 * (1 - totals[0] / totals[1])
        print(json.dumps({"objective": saved, "solver_seconds": spent, "tuner_seconds": own}))


if __name__ == "__main__":
    main()
