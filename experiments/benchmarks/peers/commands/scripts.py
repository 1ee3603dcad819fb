"""scripts.py NAME SIZE: what a user would write in place of a command, and the calls of hublab's Python package."""

import glob
import importlib
import json
import math
import random
import sys
from typing import Any

ITEMS = 30


def module(name: str) -> Any:
    return importlib.import_module(name)


def pandas_report(_: int) -> None:
    """From the same records: a CSV of the runs, one of their traces, and a table. It draws no chart."""
    pandas, runs = module("pandas"), []
    traces: list[dict[str, Any]] = []
    for path in glob.glob("done/store/runs/*/*.jsonl"):
        with open(path) as file:
            record, detail = map(json.loads, file)
        runs.append({"job": detail["job"].rsplit(" ", 1)[0], **record.pop("outcome"), **record})
        traces.extend({"key": path[-38:-26], **point} for point in detail["trace"])
    table = pandas.DataFrame(runs)
    table.to_csv("runs.csv")
    pandas.DataFrame(traces).to_csv("traces.csv")
    print(table.groupby("job")["objective"].agg(["min", "mean", "std"]))


def pandas_query(_: int) -> None:
    print(module("pandas").read_csv("done/runs.csv").groupby("solver")["gap_percent"].mean())


def pandas_diff(_: int) -> None:
    old, new = (module("pandas").read_csv("done/runs.csv", index_col="key") for _ in range(2))
    print(old.compare(new))


def pandas_orders(_: int) -> None:
    orders = module("pandas").read_csv("orders.csv")
    orders.groupby(["origin", "destination"])["amount"].sum().unstack(fill_value=0).to_csv("flow.csv")


def pandas_rows(_: int) -> None:
    print(len(module("pandas").read_csv("done/runs.csv").to_dict("records")))


def numpy_network(nodes: int) -> None:
    numpy = module("numpy")
    draw = numpy.random.default_rng(1)
    for name, shape in [("places", (nodes, 2)), ("flow", (nodes, nodes))]:
        numpy.savetxt(f"{name}.txt", draw.uniform(0, 100, shape), fmt="%.2f")


def highs_read(_: int) -> Any:
    highs = module("highspy").Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.readModel("model.mps")
    return highs


def highs_solve(size: int) -> None:
    highs = highs_read(size)
    highs.run()
    highs.writeSolution("found.sol", 0)


def highs_export(size: int) -> None:
    highs_read(size).writeModel("copy.lp")


def transport_in_pulp(variables: int) -> Any:
    pulp, side, draw = module("pulp"), range(round(variables**0.5)), random.Random(1)
    model = pulp.LpProblem("transport", pulp.LpMaximize)
    ship = pulp.LpVariable.dicts("ship", (side, side), lowBound=0)
    model += pulp.lpSum(draw.uniform(1, 100) * ship[plant][town] for plant in side for town in side)
    for at in side:
        model += pulp.lpSum(ship[at].values()) <= draw.randint(5, 35)
        model += pulp.lpSum(ship[plant][at] for plant in side) <= draw.randint(5, 35)
    return model


def pulp_solve(variables: int) -> None:
    transport_in_pulp(variables).solve(module("pulp").HiGHS(msg=False, threads=1))


def hublab_solve(variables: int) -> None:
    module("hublab").solve(transport_in_pulp(variables), "milp")


def tour(order: Any) -> float:
    return sum(
        math.hypot(order[at - 1] % 6 - town % 6, order[at - 1] // 6 - town // 6) for at, town in enumerate(order)
    )


def hublab_minimize(evaluations: int) -> None:
    module("hublab").minimize(tour, {"order": {"permutation": ITEMS}}, "ga", evaluations=evaluations)


def pymoo_minimize(evaluations: int) -> None:
    problem = module("pymoo.problems.functional").FunctionalProblem(ITEMS, lambda order: tour(order.tolist()))
    algorithm = module("pymoo.algorithms.soo.nonconvex.ga").GA(
        sampling=module("pymoo.operators.sampling.rnd").PermutationRandomSampling(),
        crossover=module("pymoo.operators.crossover.ox").OrderCrossover(),
        mutation=module("pymoo.operators.mutation.inversion").InversionMutation(),
        eliminate_duplicates=False,
    )
    module("pymoo.optimize").minimize(problem, algorithm, ("n_eval", evaluations), seed=1)


def hublab_run(_: int) -> None:
    print(len(module("hublab").run("study.toml", "done")))


if __name__ == "__main__":
    globals()[sys.argv[1]](int(sys.argv[2]))
