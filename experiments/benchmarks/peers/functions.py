"""functions.py NAME: an evaluator for a quadratic assignment in hublab's data folder, or for a function of `OTHERS`."""

import json
import random
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import textbook

# The variable `x`, and its cost with a violation.
Function = tuple[dict[str, Any], Callable[[Any], tuple[float, float]]]


def assignment(name: str) -> Function:
    size, *numbers = map(int, textbook.read(f"qaplib/{name}.txt").split())
    flow, distance = np.array(numbers[-2 * size * size :], dtype=float).reshape(2, size, size)

    def cost(x: Any) -> tuple[float, float]:
        places = np.asarray(x)
        return float(np.vdot(flow, distance.take(places, 0).take(places, 1))), 0

    return {"permutation": size}, cost


def flow_shop() -> Function:
    """50 jobs on 10 machines. A machine's finishing times are a running maximum over its cumulated work."""
    draw = random.Random(1)
    times = np.array([[draw.randint(1, 99) for _ in range(50)] for _ in range(10)])

    def cost(x: Any) -> tuple[float, float]:
        ordered, done = times.take(x, 1), np.zeros(50)
        for own, total in zip(ordered, ordered.cumsum(1), strict=True):
            done = total + np.maximum.accumulate(done - total + own)
        return float(done[-1]), 0

    return {"permutation": 50}, cost


def knapsack() -> Function:
    """100 items and five capacities, drawn as by Chu and Beasley (1998). The cost is the worth that is left behind."""
    draw = random.Random(1)
    weights = np.array([[draw.randint(1, 1000) for _ in range(100)] for _ in range(5)], dtype=float)
    worth, room = np.round(weights.mean(0) + [500 * draw.random() for _ in range(100)]), weights.sum(1) // 4

    def cost(x: Any) -> tuple[float, float]:
        taken = np.asarray(x, dtype=float)
        return float(worth @ (1 - taken)), float(np.maximum(weights @ taken - room, 0).sum())

    return {"bits": 100}, cost


def continuous(formula: Callable[[Any], Any], is_rotated: bool = False) -> Callable[[], Function]:
    """On 20 numbers, with a least value of zero away from the centre."""
    draw = np.random.default_rng(1)
    shift, turn = draw.uniform(-3, 3, 20), np.linalg.qr(draw.normal(size=(20, 20)))[0]

    def cost(x: Any) -> tuple[float, float]:
        moved = np.asarray(x) - shift
        return float(formula(turn @ moved if is_rotated else moved)), 0

    return lambda: ({"min": -5, "max": 5, "count": 20}, cost)


def rastrigin(z: Any) -> Any:
    return np.sum(z**2 + 20 * np.sin(np.pi * z) ** 2)


OTHERS = {
    "flow-shop": flow_shop,
    "knapsack": knapsack,
    "rosenbrock": continuous(lambda z: np.sum(100 * (z[1:] - z[:-1] ** 2 - 2 * z[:-1]) ** 2 + z[:-1] ** 2)),
    "rotated-ellipsoid": continuous(lambda z: np.logspace(0, 6, 20) @ z**2, is_rotated=True),
    "rastrigin": continuous(rastrigin),
    "rotated-rastrigin": continuous(rastrigin, is_rotated=True),
}


def load(name: str) -> Function:
    return OTHERS[name]() if name in OTHERS else assignment(name)


if __name__ == "__main__":
    variable, function = load(sys.argv[1])
    print(json.dumps({"variables": {"x": variable}}), flush=True)
    for line in sys.stdin:
        priced = (function(candidate["x"]) for candidate in json.loads(line))
        answers = [{"cost": cost, "violation": violation} if violation else cost for cost, violation in priced]
        print(json.dumps(answers), flush=True)
