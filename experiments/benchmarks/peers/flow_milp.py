"""flow_milp.py INSTANCE SECONDS: the single-allocation p-hub median of Ernst and Krishnamoorthy (1996) in HiGHS."""

import json
import sys
from typing import Any

import highspy
import native


def main() -> None:
    data, distance = native.read(sys.argv[1])
    flow, nodes = data["flow"], range(data["nodes"])
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    highs.setOptionValue("time_limit", float(sys.argv[2]))

    supply = [sum(flow[i]) for i in nodes]
    demand = [sum(flow[j][i] for j in nodes) for i in nodes]

    def access(i: int, k: int) -> float:
        return float(
            data["collection"] * supply[i] * distance[i, k] + data["distribution"] * demand[i] * distance[k, i]
        )

    links = [(k, m) for k in nodes for m in nodes if k != m]
    carried = [{link: highs.addVariable(obj=data["discount"] * distance[link]) for link in links} for _ in nodes]
    assigned = [[highs.addBinary(obj=access(i, k)) for k in nodes] for i in nodes]
    highs.addConstr(highs.qsum(assigned[k][k] for k in nodes) == data["hubs"])
    for i in nodes:
        highs.addConstr(highs.qsum(assigned[i]) == 1)
        for k in nodes:
            if k != i:
                highs.addConstr(assigned[i][k] <= assigned[k][k])
            leaving = highs.qsum(carried[i][k, m] - carried[i][m, k] for m in nodes if m != k)
            delivered = highs.qsum(flow[i][j] * assigned[j][k] for j in nodes)
            highs.addConstr(leaving + delivered == supply[i] * assigned[i][k])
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
