"""front.py TUNER LANDSCAPE RUNS SEED: lets a tuner spend RUNS runs, and prints the hypervolume that its front misses.

The settings that it reports are priced without noise. Each response is scaled so that the true front spans 0 to 1, the
reference point is at 1.1, and the result is in percent of the true front's hypervolume.
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from problems import UNIT, Setting, Span
from tune import inline

SOLVER = ["awk", "-f", str(Path(__file__).resolve().with_name("fronts.awk"))]
REFERENCE = 1.1
# Optuna's 50 would leave NSGA-II ten generations at most.
POPULATION = 20

Point = tuple[float, ...]


@dataclass
class Landscape:
    name: str
    units: str
    instances: int
    others: dict[str, Span | list[str]] = field(default_factory=dict)
    # A parameter counts only if `kind` has this value.
    conditions: dict[str, str] = field(default_factory=dict)
    responses: tuple[str, ...] = ("f1", "f2")

    @property
    def space(self) -> dict[str, Span | list[str]]:
        return self.others | dict.fromkeys(self.units, UNIT)

    def run(self, setting: Setting, instance: int, seed: int) -> list[Point]:
        words = [*SOLVER, self.name, str(instance), str(seed), *(f"{key}={value}" for key, value in setting.items())]
        lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
        return [tuple(answer[name] for name in self.responses) for answer in map(json.loads, lines)]


KIND: dict[str, Span | list[str]] = {"kind": list("xyz")}
LANDSCAPES = [
    Landscape("convex", "tabcd", 1),
    Landscape("concave", "tabcde", 4, KIND),
    Landscape("effort", "tab", 4, KIND | {"rate": Span(1e-4, 1, True)}),
    # These played no part in the tuner's design.
    Landscape("zdt1", "tabcde", 1),
    Landscape("broken", "tabcd", 1),
    Landscape("curved", "tabc", 4),
    Landscape("branches", "tabc", 1, KIND, {"a": "x", "b": "y"}),
    Landscape("three", "tuabc", 1, responses=("f1", "f2", "f3")),
]


def hublab(landscape: Landscape, runs: int, seed: int) -> list[Setting]:
    """Its confirmation comes on top of the runs, but can only strike settings out."""
    space = landscape.space
    solver = {
        "name": "t",
        "command": [*SOLVER, landscape.name, "{number}", "{seed}", *(f"{name}={{{name}}}" for name in space)],
        "reports": landscape.responses,
        "response": landscape.responses,
        "sample": space,
        "only_if": {name: f"kind == '{kind}'" for name, kind in landscape.conditions.items()},
        "tune": runs,
        "sample_seed": seed,
        "seeds": [1000 * seed],
    }
    sets = {"grid": {"number": list(range(1, landscape.instances + 1))}}
    Path("e.toml").write_text(
        f"model = 'external'\npin = false\ninstances = [{inline(sets)}]\nsolvers = [{inline(solver)}]"
    )
    subprocess.run(["hublab", "run", "e.toml", "--jobs=1", "--quiet"], stdout=sys.stderr, check=True)
    with Path("results/e/tables/t-front.csv").open() as file:
        return [{name: row[name] for name in space if row[name]} for row in csv.DictReader(file)]


def optuna(landscape: Landscape, runs: int, seed: int, sampler: str, per_trial: int) -> list[Setting]:
    """A trial is the mean of `per_trial` runs. It is told each instance's scale, which hublab has to learn."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)

    def objective(trial: optuna.Trial) -> list[float]:
        setting: Setting = {}
        for name, domain in landscape.space.items():
            if not isinstance(domain, Span):
                setting[name] = trial.suggest_categorical(name, domain)
            elif name not in landscape.conditions or landscape.conditions[name] == setting["kind"]:
                setting[name] = trial.suggest_float(name, domain.low, domain.high, log=domain.is_log)
        points = []
        for turn in range(trial.number * per_trial, (trial.number + 1) * per_trial):
            place = turn % landscape.instances
            points.append([value / 2**place for value in landscape.run(setting, place + 1, 1000 * seed + turn)[0]])
        return [statistics.mean(values) for values in zip(*points, strict=True)]

    samplers = optuna.samplers
    study = optuna.create_study(
        directions=["minimize"] * len(landscape.responses),
        sampler=samplers.TPESampler(seed=seed)
        if sampler == "tpe"
        else samplers.NSGAIISampler(population_size=POPULATION, seed=seed),
    )
    study.optimize(objective, n_trials=runs // per_trial)
    return [trial.params for trial in study.best_trials]


def hypervolume(points: list[Point]) -> float:
    """Slice by slice along the last response."""
    volume, points = 0.0, sorted(point for point in points if max(point) < REFERENCE)
    if points and len(points[0]) == 2:
        lowest = REFERENCE
        for x, y in points:
            volume, lowest = volume + (REFERENCE - x) * max(lowest - y, 0), min(lowest, y)
        return volume
    levels = sorted({point[-1] for point in points})
    for level, end in zip(levels, [*levels[1:], REFERENCE], strict=False):
        volume += (end - level) * hypervolume([point[:-1] for point in points if point[-1] <= level])
    return volume


def missed_percent(landscape: Landscape, settings: list[Setting]) -> float:
    truth = landscape.run({}, 1, -1)
    if len(landscape.responses) == 2:
        # A broken front ends where the second response is least.
        last = min(truth, key=lambda point: point[1])
        truth = [point for point in truth if point[0] <= last[0] and point[1] <= truth[0][1]]
    ranges = [(min(values), max(values)) for values in zip(*truth, strict=True)]

    def volume(points: list[Point]) -> float:
        return hypervolume(
            [tuple((own - low) / (high - low) for own, (low, high) in zip(p, ranges, strict=True)) for p in points]
        )

    return 100 * (1 - volume([landscape.run(setting, 1, 0)[0] for setting in settings]) / volume(truth))


def main() -> None:
    tuner, runs, seed = sys.argv[1], int(sys.argv[3]), int(sys.argv[4])
    landscape = next(own for own in LANDSCAPES if own.name == sys.argv[2])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if tuner == "hublab":
            settings = hublab(landscape, runs, seed)
        else:
            sampler, per_trial = tuner.split("-")
            settings = optuna(landscape, runs, seed, sampler, int(per_trial))
        print(json.dumps({"objective": missed_percent(landscape, settings), "settings_found": len(settings)}))


if __name__ == "__main__":
    main()
