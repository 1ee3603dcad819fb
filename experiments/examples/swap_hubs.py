"""A short outside solver for green-hub without limits: swap hubs at random, and keep what is better."""

import argparse
import json
import math
import random
import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Network:
    distance: list[list[float]]
    flow: list[list[float]]
    hub_cost: list[float]
    hubs: int
    collection: float
    discount: float
    distribution: float

    @classmethod
    def read(cls, path: Path) -> "Network":
        data = tomllib.loads(path.read_text())
        points = data.get("coordinates", [])
        distance = data.get("distance") or [[math.dist(a, b) for b in points] for a in points]
        factors = (data["collection"], data["discount"], data["distribution"])
        return cls(distance, data["flow"], data["hub_cost"], data["hubs"], *factors)

    def allocate(self, hubs: list[int]) -> list[int]:
        return [min(hubs, key=row.__getitem__) for row in self.distance]

    def cost(self, hubs: list[int]) -> float:
        hub_of, d = self.allocate(hubs), self.distance
        return sum(self.hub_cost[hub] for hub in hubs) + sum(
            self.flow[i][j] * (self.collection * d[i][k] + self.discount * d[k][m] + self.distribution * d[m][j])
            for i, k in enumerate(hub_of)
            for j, m in enumerate(hub_of)
        )


def search(network: Network, tries: int, rng: random.Random) -> list[int]:
    nodes = range(len(network.flow))
    best = rng.sample(nodes, network.hubs)
    least = network.cost(best)
    for _ in range(tries):
        hubs = best.copy()
        hubs[rng.randrange(len(hubs))] = rng.choice([node for node in nodes if node not in best])
        if (cost := network.cost(hubs)) < least:
            best, least = hubs, cost
    return sorted(best)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tries", type=int, default=200)
    arguments = parser.parse_args()
    network = Network.read(arguments.instance)
    hubs = search(network, arguments.tries, random.Random(arguments.seed))
    # Solutions number their nodes from 1.
    solution = {
        "hubs": [hub + 1 for hub in hubs],
        "allocation": [hub + 1 for hub in network.allocate(hubs)],
        "links": [{"from": a + 1, "to": b + 1, "mode": "default"} for a in hubs for b in hubs if a != b],
    }
    print(json.dumps({"objective": network.cost(hubs), "solution": solution}))


if __name__ == "__main__":
    main()
