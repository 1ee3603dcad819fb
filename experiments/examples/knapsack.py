"""Packs a knapsack. A file holds the capacity, then a weight and a value for each item."""

import sys
from pathlib import Path

Item = tuple[int, int]


def greedy(capacity: int, items: list[Item]) -> int:
    total = 0
    for weight, value in sorted(items, key=lambda item: item[0] / item[1]):
        if weight <= capacity:
            capacity -= weight
            total += value
    return total


def dynamic(capacity: int, items: list[Item]) -> int:
    best = [0] * (capacity + 1)
    for weight, value in items:
        for room in range(capacity, weight - 1, -1):
            best[room] = max(best[room], best[room - weight] + value)
    return best[capacity]


def main() -> None:
    capacity, *numbers = map(int, Path(sys.argv[1]).read_text().split())
    pack = {"greedy": greedy, "dynamic": dynamic}[sys.argv[2]]
    print(f"packed a value of {pack(capacity, list(zip(numbers[::2], numbers[1::2], strict=True)))}")


if __name__ == "__main__":
    main()
