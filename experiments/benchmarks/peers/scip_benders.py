"""scip_benders.py FILE SECONDS SEED STRENGTHEN: SCIP's own Benders decomposition on a stochastic location file.

SCIP is told what hublab has to find: the first stage, a subproblem for each scenario, and that the open sites must hold
the largest demand. STRENGTHEN turns on its in-out cuts. The variables have the names that textbook.py gives them.
"""

import json
import os
import sys
from typing import Any

import pyscipopt
import textbook


def silent_model() -> Any:
    model: Any = pyscipopt.Model()
    model.hideOutput()
    return model


def recourse(data: dict[str, Any], scenario: int) -> Any:
    """A variable with the name of one in the master stands for it."""
    model, demands, weight = silent_model(), data["demands"][scenario], 1 / len(data["demands"])
    served: list[list[Any]] = [[] for _ in demands]
    for site, (capacity, costs) in enumerate(zip(data["capacities"], data["costs"], strict=True)):
        opened, load = model.addVar(f"y{site}", vtype="B"), []
        for customer, (demand, cost) in enumerate(zip(demands, costs, strict=True)):
            part = model.addVar(f"x{scenario}_{customer}_{site}", obj=weight * demand * cost)
            model.addCons(part <= opened)
            served[customer].append(part)
            load.append(demand * part)
        model.addCons(pyscipopt.quicksum(load) <= capacity * opened)
    for parts in served:
        model.addCons(pyscipopt.quicksum(parts) == 1)
    return model


def main() -> None:
    name, seconds, seed, strengthen = sys.argv[1:]
    data, master = json.loads(textbook.read(name)), silent_model()
    sites = [master.addVar(f"y{site}", vtype="B", obj=cost) for site, cost in enumerate(data["fixed_costs"])]
    room = pyscipopt.quicksum(capacity * site for capacity, site in zip(data["capacities"], sites, strict=True))
    master.addCons(room >= max(sum(demands) for demands in data["demands"]))
    scenarios = {scenario: recourse(data, scenario) for scenario in range(len(data["demands"]))}

    # Reductions that see only the master would be wrong.
    master.setPresolve(pyscipopt.scip.PY_SCIP_PARAMSETTING.OFF)
    for switch in ["misc/allowstrongdualreds", "misc/allowweakdualreds", "benders/copybenders"]:
        master.setParam(switch, False)
    master.initBendersDefault(scenarios)
    master.setParam("benders/default/cutstrengthenenabled", strengthen == "true")
    master.setParam("randomization/randomseedshift", int(seed))
    master.setParam("limits/time", float(seconds))
    master.optimize()

    result: dict[str, Any] = {"status": "unsolved", "solving_seconds": master.getSolvingTime()}
    if master.getNSols() > 0:
        result["status"] = "optimal" if master.getStatus() == "optimal" else "feasible"
        result["bound"] = master.getDualbound()
        master.computeBestSolSubproblems()
        values = {own.name: model.getVal(own) for model in scenarios.values() for own in model.getVars()}
        result["solution"] = {name: value for name, value in values.items() if value != 0}
    print(json.dumps(result), flush=True)
    # SCIP and Python both think that they own the subproblems, so an orderly exit would free them twice.
    os._exit(0)


if __name__ == "__main__":
    main()
