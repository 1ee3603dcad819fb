"""function_peers.py pymoo|cma|annealing NAME SECONDS SEED: a function of functions.py, minimised in this process.

The seconds start after the imports, as hublab's start after its evaluator's.
"""

import importlib
import json
import math
import random
import sys
import time
from typing import Any

import functions


def part(path: str) -> Any:
    module, name = path.rsplit(".", 1)
    return getattr(importlib.import_module(f"pymoo.{module}"), name)


def pymoo(function: functions.Function, seconds: float, seed: int) -> Any:
    """Its GA, with the operators that its manual gives for each kind of variable."""
    variable, cost = function
    size = variable.get("permutation") or variable.get("bits") or variable["count"]
    if "permutation" in variable:
        parts = [
            "sampling.rnd.PermutationRandomSampling",
            "crossover.ox.OrderCrossover",
            "mutation.inversion.InversionMutation",
        ]
    elif "bits" in variable:
        parts = [
            "sampling.rnd.BinaryRandomSampling",
            "crossover.pntx.TwoPointCrossover",
            "mutation.bitflip.BitflipMutation",
        ]
    else:
        parts = []
    operators = {own.split(".")[0]: part(f"operators.{own}")() for own in parts}
    algorithm = part("algorithms.soo.nonconvex.ga.GA")(pop_size=20 if "permutation" in variable else 100, **operators)
    problem = part("problems.functional.FunctionalProblem")(
        size,
        lambda x: cost(x)[0],
        constr_ieq=[lambda x: cost(x)[1]] if "bits" in variable else [],
        xl=variable.get("min", 0),
        xu=variable.get("max", size - 1),
    )
    limit = part("termination.max_time.TimeBasedTermination")(seconds)
    best = part("optimize.minimize")(problem, algorithm, limit, seed=seed).X
    return None if best is None else (best * 1).tolist()


def cma(function: functions.Function, seconds: float, seed: int) -> Any:
    """pycma, started again with twice the population whenever it ends."""
    (variable, cost), strategy = function, importlib.import_module("cma").CMAEvolutionStrategy
    draw, end, found = random.Random(seed), time.monotonic() + seconds, list[tuple[float, Any]]()
    while time.monotonic() < end:
        start = [draw.uniform(variable["min"], variable["max"]) for _ in range(variable["count"])]
        options = {"bounds": [variable["min"], variable["max"]], "seed": seed + len(found), "verbose": -9}
        run = strategy(start, (variable["max"] - variable["min"]) / 4, options | {"popsize_factor": 2 ** len(found)})
        while not run.countiter or not (run.stop() or time.monotonic() > end):
            points = run.ask()
            run.tell(points, [cost(point)[0] for point in points])
        found.append((run.result.fbest, run.result.xbest.tolist()))
    return min(found)[1]


def annealing(function: functions.Function, seconds: float, seed: int) -> Any:
    """What one would write by hand: random swaps, at a temperature that falls a hundredfold from 0.5% of the cost."""
    (variable, cost), draw, start = function, random.Random(seed), time.monotonic()
    size = variable["permutation"]
    order = draw.sample(range(size), size)
    best, least = order[:], cost(order)[0]
    current, hottest = least, 0.005 * least
    while (spent := (time.monotonic() - start) / seconds) < 1:
        one, other = draw.randrange(size), draw.randrange(size)
        order[one], order[other] = order[other], order[one]
        value = cost(order)[0]
        if value > current - hottest * 0.01**spent * math.log(1 - draw.random()):
            order[one], order[other] = order[other], order[one]
        elif (current := value) < least:
            best, least = order[:], value
    return best


if __name__ == "__main__":
    peer, name, limit, seed = sys.argv[1:]
    best = {"pymoo": pymoo, "cma": cma, "annealing": annealing}[peer](functions.load(name), float(limit), int(seed))
    print(json.dumps({"status": "unsolved"} if best is None else {"status": "feasible", "solution": {"x": best}}))
