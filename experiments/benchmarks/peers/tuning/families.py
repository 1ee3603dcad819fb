"""Families of instances for the presets, and a preset's command as another tuner would call it."""

import math
import random
import resource
import signal
import subprocess
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from problems import Span, child_seconds

Value = bool | float | str
Setting = dict[str, Value]


def facilities(seed: int, sites: int = 8, customers: int = 16) -> str:
    """Capacitated facility location in the manner of Cornuéjols, Sridharan and Thizy (1991)."""
    draw = random.Random(seed)
    places = [(draw.random(), draw.random()) for _ in range(sites + customers)]
    demands = [draw.randint(5, 35) for _ in range(customers)]
    sizes = [draw.randint(10, 160) for _ in range(sites)]
    costs = [f"{draw.randint(0, 90) + draw.randint(100, 110) * size**0.5:.0f} y{j}" for j, size in enumerate(sizes)]
    rows = [" + ".join(f"x{i}_{j}" for j in range(sites)) + " = 1" for i in range(customers)]
    for j, size in enumerate(sizes):
        costs += [f"{10 * d * math.dist(places[sites + i], places[j]):.2f} x{i}_{j}" for i, d in enumerate(demands)]
        load = " + ".join(f"{demand} x{i}_{j}" for i, demand in enumerate(demands))
        rows += [f"{load} - {3 * size * sum(demands) // sum(sizes)} y{j} <= 0"]
        rows += [f"x{i}_{j} - y{j} <= 0" for i in range(customers)]
    named, binaries = [f" r{place}: {row}" for place, row in enumerate(rows)], [f"y{j}" for j in range(sites)]
    return "\n".join(["Minimize", " cost: " + "\n + ".join(costs), "Subject To", *named, "Binary", *binaries, "End\n"])


def colourings(seed: int, nodes: int = 135, edges: int = 695, colours: int = 4) -> str:
    """Random graphs with too many edges for their colours."""
    draw = random.Random(seed)
    clauses = [[node * colours + colour + 1 for colour in range(colours)] for node in range(nodes)]
    for pair in draw.sample([(a, b) for a in range(nodes) for b in range(a)], edges):
        clauses += [[-(node * colours + colour + 1) for node in pair] for colour in range(colours)]
    return f"p cnf {nodes * colours} {len(clauses)}\n" + "".join(" ".join(map(str, own)) + " 0\n" for own in clauses)


COMMANDS = {
    "cbc": "cbc {instance} -randomSeed {seed} -randomCbcSeed {seed} {options} -solve",
    "cadical": "cadical -q --seed={seed} {options} {instance}",
}


@dataclass
class Family:
    preset: str
    ending: str
    make: Callable[[int], str]

    def instances(self, numbers: range) -> list[str]:
        """Writes them to the working folder."""
        for number in numbers:
            Path(f"i{number}.{self.ending}").write_text(self.make(number))
        return [f"i{number}.{self.ending}" for number in numbers]


FAMILIES = {
    "facilities": Family("cbc", "lp", facilities),
    "colourings": Family("cadical", "cnf", colourings),
}


class Preset:
    """The ranges that hublab has for it, so that every tuner searches the same."""

    def __init__(self, name: str) -> None:
        listed = subprocess.run(["hublab", "list", f"{name}-ranges"], capture_output=True, text=True, check=True)
        self.command, self.keys = COMMANDS[name], tomllib.loads(listed.stdout)
        options = self.keys["options"]
        self.defaults: Setting = {name: option["default"] for name, option in options.items()}
        self.conditions: dict[str, str] = {name: own["only_if"] for name, own in options.items() if "only_if" in own}
        self.space: dict[str, Span | list[Value]] = {}
        for key, option in options.items():
            values = option.get("range", [True, False])
            if isinstance(values, dict):
                self.space[key] = Span(values["min"], values["max"], "log" in values, "integer" in values)
            else:
                self.space[key] = values

    def is_active(self, name: str, setting: Setting) -> bool:
        """A condition is a switch's name, or compares a parameter with a text."""
        match self.conditions.get(name, "").split():
            case [switch]:
                return bool(setting.get(switch))
            case [other, sign, text]:
                return (setting.get(other) == text.strip("'")) == (sign == "==")
        return True

    def arguments(self, name: str, value: Value) -> list[str]:
        text = str(value).lower() if isinstance(value, bool) else value
        return [word.format(name=name, value=text) for word in self.keys["argument"]]

    def seconds(self, setting: Setting, instance: str, seed: int, limit: float) -> tuple[float, bool]:
        """The processor time, of which it may have `limit`, and whether it ended with an answer."""
        changed = [(name, setting[name]) for name in self.space if setting.get(name) not in (None, self.defaults[name])]
        options = " ".join(word for name, value in changed for word in self.arguments(name, value))
        words = self.command.format(instance=instance, seed=seed, options=options).split()

        def restrict() -> None:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.setitimer(signal.ITIMER_PROF, limit)

        before = child_seconds()
        ended = subprocess.run(words, stdout=subprocess.DEVNULL, preexec_fn=restrict, check=False)
        return child_seconds() - before, ended.returncode in (0, 10, 20)
