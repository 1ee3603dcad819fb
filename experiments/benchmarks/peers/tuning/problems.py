"""What the tuners are asked to tune, and how a chosen setting is judged."""

import random
import re
import resource
import statistics
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

if TYPE_CHECKING:
    import optuna

Choice = TypeVar("Choice", bound=float | str)

Setting = dict[str, float | str]
INSTANCES = 10
# Seconds for a run whose time is the response.
TIME_LIMIT = 1.0


class Span(NamedTuple):
    low: float
    high: float
    is_log: bool = False
    is_integer: bool = False


@dataclass
class Problem:
    # With `{instance}` and `{seed}`. `argument` is added for each active parameter.
    command: list[str]
    argument: str
    space: dict[str, Span | list[str]]
    defaults: Setting
    # A parameter counts only if another has this value.
    conditions: dict[str, tuple[str, str]] = field(default_factory=dict)
    # How to make an instance; a landscape's are just numbers.
    maker: str = ""
    method: str = ""
    evaluations: int = 0

    @property
    def is_timed(self) -> bool:
        return self.maker == "cnf"

    def is_active(self, name: str, setting: Setting) -> bool:
        return name not in self.conditions or setting.get(self.conditions[name][0]) == self.conditions[name][1]

    def instances(self, numbers: range) -> list[str]:
        """Writes them to the working folder."""
        if not self.maker:
            return [str(number) for number in numbers]
        names = [f"i{number}.{'cnf' if self.is_timed else 'toml'}" for number in numbers]
        for number, name in zip(numbers, names, strict=True):
            if self.is_timed:
                Path(name).write_text(formula(number))
            else:
                subprocess.run(
                    ["hublab", "generate", *self.maker.split(), f"--set=seed={number}", "--out", name], check=True
                )
        return names

    def run(self, setting: Setting, instance: str, seed: int) -> float | None:
        """The objective or the processor time; None after a crash."""
        words = [word.format(instance=instance, seed=seed) for word in self.command]
        words += [self.argument.format(name, setting[name]) for name in self.space if name in setting]
        before = child_seconds()
        try:
            limit = TIME_LIMIT if self.is_timed else None
            ended = subprocess.run(words, capture_output=True, text=True, timeout=limit, check=False)
        except subprocess.TimeoutExpired:
            return TIME_LIMIT
        if self.is_timed:
            return child_seconds() - before
        found = re.search(r'"objective": ?([-+.e\d]+)', ended.stdout)
        return float(found[1]) if found else None

    def score(self, setting: Setting) -> float:
        """A landscape's regret, or else the mean result on unseen instances in percent of the defaults'."""
        if not self.maker:
            return self.run(setting, "1", 0) or 0.0
        unseen = self.instances(range(101, 121))

        def ratio(instance: str) -> float:
            sides = (setting, self.defaults)
            chosen, default = (sum(self.run(side, instance, seed) or 1e9 for seed in (1, 2, 3)) for side in sides)
            return chosen / default

        return 100 * statistics.mean(map(ratio, unseen))


def child_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def formula(seed: int, variables: int = 150, clauses: int = 720) -> str:
    """Random 3-SAT, nearly always without a solution."""
    draw = random.Random(seed)
    rows = ([draw.choice((-1, 1)) * atom for atom in draw.sample(range(1, variables + 1), 3)] for _ in range(clauses))
    return f"p cnf {variables} {clauses}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in rows)


def landscape(name: str, space: dict[str, Span | list[str]], **conditions: tuple[str, str]) -> Problem:
    """Its defaults are each first choice, and a tenth of the way into each range."""
    problem = Problem(
        ["awk", "-f", str(Path(__file__).resolve().with_name("landscapes.awk")), name, "{instance}", "{seed}"],
        "{}={}",
        space,
        {},
        conditions,
    )
    for key, domain in space.items():
        if problem.is_active(key, problem.defaults):
            problem.defaults[key] = (
                round(0.9 * domain.low + 0.1 * domain.high, None if domain.is_integer else 4)
                if isinstance(domain, Span)
                else domain[0]
            )
    return problem


def heuristic(
    method: str, maker: str, evaluations: int, space: dict[str, Span | list[str]], defaults: Setting
) -> Problem:
    command = [
        "hublab",
        "solve",
        "{instance}",
        f"--method={method}",
        "--seed={seed}",
        f"--param=evaluations={evaluations}",
        "--json",
    ]
    return Problem(command, "--param={}={}", space, defaults, maker=maker, method=method, evaluations=evaluations)


UNIT = Span(0, 1)
PROBLEMS = {
    "conditional": landscape(
        "conditional",
        {
            "rule": ["plain", "tabu", "anneal"],
            "rate": Span(1e-4, 1, True),
            "share": UNIT,
            "tenure": Span(1, 50, False, True),
            "heat": Span(0.01, 100, True),
            "cooling": UNIT,
            "restart": ["never", "rare", "often"],
        },
        tenure=("rule", "tabu"),
        heat=("rule", "anneal"),
        cooling=("rule", "anneal"),
        restart=("rule", "anneal"),
    ),
    "interacting": landscape("interacting", {"mode": ["left", "centre", "right"], **dict.fromkeys("abcde", UNIT)}),
    "sparse": landscape("sparse", {**{f"x{i}": UNIT for i in range(15)}, **{f"c{i}": list("abcd") for i in range(5)}}),
    "noisy": landscape(
        "noisy",
        {
            "kind": list("abc"),
            "step": Span(1e-4, 1, True),
            "width": Span(1, 100, False, True),
            "u": Span(-1, 1.5),
            "v": UNIT,
        },
    ),
    "rugged": landscape("rugged", {"depth": Span(1, 30, False, True), **dict.fromkeys("xyzw", UNIT)}),
    "ga": heuristic(
        "ga",
        "green-hub plain --set=nodes=30 --set=hubs=4",
        1000,
        {
            "population": Span(4, 200, True, True),
            "elites": Span(1, 50, True, True),
            "crossover": UNIT,
            "mutation": UNIT,
            "selection": ["roulette", "tournament"],
        },
        {"population": 40, "elites": 10, "crossover": 0.6, "mutation": 0.45, "selection": "roulette"},
    ),
    "abc": heuristic(
        "abc",
        "two-echelon prodhon --set=customers=30",
        3000,
        {
            "sources": Span(1, 100, True, True),
            "onlookers": Span(1, 200, True, True),
            "limit": Span(10, 10000, True, True),
        },
        {"sources": 10, "onlookers": 30, "limit": 2000},
    ),
    "minisat": Problem(
        ["minisat", "-verb=0", "-rnd-init", "-rnd-seed={seed}.5", "{instance}"],
        "-{}={}",
        {
            "var-decay": Span(0.5, 0.999),
            "cla-decay": Span(0.5, 0.9999),
            "rnd-freq": Span(0, 0.5),
            "rinc": Span(1.1, 4),
            "rfirst": Span(1, 10000, True, True),
            "phase-saving": list("012"),
            "ccmin-mode": list("012"),
        },
        {
            "var-decay": 0.95,
            "cla-decay": 0.999,
            "rnd-freq": 0,
            "rinc": 2,
            "rfirst": 100,
            "phase-saving": "2",
            "ccmin-mode": "2",
        },
        maker="cnf",
    ),
}


def suggest(trial: "optuna.Trial", name: str, domain: Span | list[Choice]) -> float | Choice:
    """Optuna's value for one parameter."""
    if not isinstance(domain, Span):
        return cast(Choice, trial.suggest_categorical(name, domain))
    if domain.is_integer:
        return trial.suggest_int(name, int(domain.low), int(domain.high), log=domain.is_log)
    return trial.suggest_float(name, domain.low, domain.high, log=domain.is_log)
