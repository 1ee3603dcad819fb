"""hub_milp.py INSTANCE SECONDS SEED FORMULATION: the single-allocation p-hub median in HiGHS.

FORMULATION is `flows`, the small one of Ernst and Krishnamoorthy (1996), or `paths`, the tight one of Skorin-Kapov,
Skorin-Kapov and O'Kelly (1996).
"""

import json
import sys
from itertools import combinations
from typing import Any

import highspy
import native


def add_flows(highs: Any, data: dict[str, Any], distance: Any, assigned: list[list[Any]]) -> None:
    flow, nodes = data["flow"], range(data["nodes"])
    links = [(k, m) for k in nodes for m in nodes if k != m]
    for i in nodes:
        carried = {link: highs.addVariable(obj=data["discount"] * distance[link]) for link in links}
        for k in nodes:
            leaving = highs.qsum(carried[k, m] - carried[m, k] for m in nodes if m != k)
            delivered = highs.qsum(flow[i][j] * assigned[j][k] for j in nodes)
            highs.addConstr(leaving + delivered == sum(flow[i]) * assigned[i][k])


def add_paths(highs: Any, data: dict[str, Any], distance: Any, assigned: list[list[Any]]) -> None:
    flow, nodes = data["flow"], range(data["nodes"])
    for i, j in combinations(nodes, 2):
        costs = data["discount"] * (flow[i][j] * distance + flow[j][i] * distance.T)
        via = highs.addVariables(len(nodes), len(nodes), obj=costs.ravel().tolist())
        for k in nodes:
            highs.addConstr(highs.qsum(via[k, :]) == assigned[i][k])
            highs.addConstr(highs.qsum(via[:, k]) == assigned[j][k])


def main() -> None:
    data, distance = native.read(sys.argv[1])
    flow, nodes = data["flow"], range(data["nodes"])
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    highs.setOptionValue("time_limit", float(sys.argv[2]))
    highs.setOptionValue("random_seed", int(sys.argv[3]))

    supply = [sum(flow[i]) for i in nodes]
    demand = [sum(flow[j][i] for j in nodes) for i in nodes]

    def access(i: int, k: int) -> float:
        return float(
            data["collection"] * supply[i] * distance[i, k] + data["distribution"] * demand[i] * distance[k, i]
        )

    assigned = [[highs.addBinary(obj=access(i, k)) for k in nodes] for i in nodes]
    highs.addConstr(highs.qsum(assigned[k][k] for k in nodes) == data["hubs"])
    for i in nodes:
        highs.addConstr(highs.qsum(assigned[i]) == 1)
        for k in nodes:
            if k != i:
                highs.addConstr(assigned[i][k] <= assigned[k][k])
    {"flows": add_flows, "paths": add_paths}[sys.argv[4]](highs, data, distance, assigned)
    highs.run()

    # HiGHS's own clock leaves out the time that Python takes to build the model.
    result: dict[str, Any] = {"status": "unsolved", "solving_seconds": highs.getRunTime()}
    if highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        hub_of = [int(highs.vals(row).argmax()) + 1 for row in assigned]
        hubs = sorted(set(hub_of))
        result["status"] = "optimal" if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else "feasible"
        result["bound"] = max(highs.getInfo().mip_dual_bound, 0)
        result["solution"] = {
            "hubs": hubs,
            "allocation": hub_of,
            "links": [{"from": k, "to": m, "mode": "default"} for k in hubs for m in hubs if k != m],
        }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
