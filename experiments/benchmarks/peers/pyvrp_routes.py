"""pyvrp_routes.py INSTANCE SECONDS SEED: PyVRP with its defaults, on one satellite and whole-numbered data."""

import json
import sys

import native
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime


def main() -> None:
    data, distance = native.read(sys.argv[1])
    [satellite], customers = data["satellites"], data["customers"]
    costs = np.floor(data["second_scale"] * distance + 0.5).astype(int)
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(*point) for point in data.get("coordinates", [[0, 0]] * data["nodes"])],
        clients=[
            pyvrp.Client(
                node - 1, delivery=[round(data["delivery"][node - 1])], pickup=[round(data["pickup"][node - 1])]
            )
            for node in customers
        ],
        depots=[pyvrp.Depot(satellite - 1)],
        vehicle_types=[
            pyvrp.VehicleType(data.get("vehicles", len(customers)), capacity=[round(data["second_capacity"])])
        ],
        distance_matrices=[costs],
        duration_matrices=[np.zeros_like(costs)],
    )
    best = pyvrp.solve(problem, MaxRuntime(float(sys.argv[2])), seed=int(sys.argv[3]), collect_stats=False).best
    routes = [
        {"satellite": satellite, "stops": [customers[visit.idx] for visit in route if visit.is_client()]}
        for route in best.routes()
    ]
    found = {"objective": best.distance(), "solution": {"first_routes": [], "second_routes": routes}}
    print(json.dumps(found if best.is_feasible() else {"status": "unsolved"}))


if __name__ == "__main__":
    main()
