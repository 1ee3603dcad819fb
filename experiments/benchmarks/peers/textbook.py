"""textbook.py FILE CAPACITY OUT: a public instance as its textbook MILP, in LP format, with nothing on its structure.

FILE is in hublab's data folder. CAPACITY is that of OR-Library's sites, with 0 for none.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

Terms = Iterable[tuple[float, str]]


def total(terms: Terms) -> str:
    return " ".join(f"{factor:+} {name}" for factor, name in terms)


def service(label: str, demands: list[float], capacities: list[float], sites: range) -> Iterator[str]:
    """Each customer's shares add up to one, and come from open sites with room."""
    for customer in range(len(demands)):
        yield total((1, f"x{label}_{customer}_{site}") for site in sites) + " = 1"
        yield from (f"x{label}_{customer}_{site} - y{site} <= 0" for site in sites)
    for site, capacity in enumerate(capacities):
        load = ((demand, f"x{label}_{customer}_{site}") for customer, demand in enumerate(demands))
        yield f"{total(load)} - {capacity} y{site} <= 0"


def location(text: str, capacity: float) -> tuple[list[float], Terms, Iterable[str]]:
    words = text.split()
    count, customers = int(words[0]), int(words[1])
    fixed = [float(word) for word in words[3 : 2 + 2 * count : 2]]
    rest = [float(word) for word in words[2 + 2 * count :]]
    lines = [rest[customer * (count + 1) :][: count + 1] for customer in range(customers)]
    costs = [(cost, f"x_{j}_{i}") for j, line in enumerate(lines) for i, cost in enumerate(line[1:])]
    return fixed, costs, service("", [line[0] for line in lines], [capacity] * count if capacity else [], range(count))


def scenarios(text: str) -> tuple[list[float], Terms, Iterable[str]]:
    data = json.loads(text)
    sites, share = range(len(data["fixed_costs"])), 1 / len(data["demands"])
    costs = [
        (share * demand * data["costs"][i][j], f"x{s}_{j}_{i}")
        for s, demands in enumerate(data["demands"])
        for j, demand in enumerate(demands)
        for i in sites
    ]
    rows = (row for s, own in enumerate(data["demands"]) for row in service(str(s), own, data["capacities"], sites))
    return data["fixed_costs"], costs, rows


def network(text: str) -> tuple[list[float], Terms, Iterable[str]]:
    header, *lines = [[int(word) for word in line.split()] for line in text.strip().splitlines()[1:]]
    arcs, goods, rows = lines[: header[1]], lines[header[1] :], []
    for a, arc in enumerate(arcs):
        rows.append(total((1, f"x{k}_{a}") for k in range(len(goods))) + f" - {arc[3]} y{a} <= 0")
        rows.extend(f"x{k}_{a} - {min(good[2], arc[3])} y{a} <= 0" for k, good in enumerate(goods))
    for k, (origin, destination, amount) in enumerate(goods):
        for node in range(1, header[0] + 1):
            ends = (((arc[0] == node) - (arc[1] == node), f"x{k}_{a}") for a, arc in enumerate(arcs) if node in arc[:2])
            rows.append(f"{total(ends)} = {amount * ((node == origin) - (node == destination))}")
    costs = [(arc[2], f"x{k}_{a}") for a, arc in enumerate(arcs) for k in range(len(goods))]
    return [arc[4] for arc in arcs], costs, rows


def read(name: str) -> str:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hublab"
    return (Path(os.environ.get("HUBLAB_DATA") or cache) / name).read_text()


def main() -> None:
    name, capacity, out = sys.argv[1:]
    text = read(name)
    if name.endswith(".txt"):
        fixed, costs, rows = location(text, float(capacity))
    else:
        fixed, costs, rows = scenarios(text) if name.endswith(".json") else network(text)
    binaries = [f"y{index}" for index in range(len(fixed))]
    objective = total([*zip(fixed, binaries, strict=True), *costs])
    Path(out).write_text("\n".join(["Minimize", objective, "Subject To", *rows, "Binaries", *binaries, "End\n"]))


if __name__ == "__main__":
    main()
