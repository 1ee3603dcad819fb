"""The makespan of a flow shop: each job passes the machines in turn, in the order that hublab chooses."""

import json
import random
import sys

draw = random.Random(int(sys.argv[2]))
times = [[draw.randint(1, 99) for _machine in range(10)] for _job in range(int(sys.argv[1]))]


def makespan(order: list[int]) -> int:
    free = [0] * 10
    for job in order:
        done = 0
        free = [done := max(done, since) + time for since, time in zip(free, times[job], strict=True)]
    return free[-1]


print(json.dumps({"variables": {"order": {"permutation": len(times)}}}), flush=True)
for line in sys.stdin:
    print(json.dumps([makespan(**candidate) for candidate in json.loads(line)]), flush=True)
