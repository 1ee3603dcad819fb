"""The files that the timed commands work on, each written into the current folder at a size."""

import random
import shutil
import subprocess
from pathlib import Path

TRIVIAL = """
model = "external"
seeds = {jobs}
instances = [{{ name = "nothing" }}]
solvers = [{{ command = ["echo", '{{"objective": {{seed}}}}'] }}]
"""
STUDY = """
model = "green-hub"
seeds = {seeds}
limits = {{ evaluations = 300 }}
instances = [{{ generator = "plain", params = {{ nodes = 15, hubs = 3 }}, grid = {{ stand_in = [1, 2, 3, 4, 5] }} }}]
solvers = [{{ method = "ga" }}, {{ method = "sa" }}]
"""


def nothing(_: int) -> None:
    pass


def trivial_jobs(jobs: int) -> None:
    Path("study.toml").write_text(TRIVIAL.format(jobs=jobs))
    Path("seeds.txt").write_text("\n".join(map(str, range(jobs))))
    Path("Makefile").write_text("all: $(addsuffix .job,$(file <seeds.txt))\n%.job: study.toml\n\techo $* > $@\n")


def finished_jobs(jobs: int) -> None:
    """Runs with solutions and traces, and as many targets that are up to date."""
    trivial_jobs(jobs)
    Path("study.toml").write_text(STUDY.format(seeds=max(1, jobs // 10)))
    subprocess.run(["hublab", "run", "study.toml", "--out", "done"], check=True, capture_output=True)
    for job in range(jobs):
        Path(f"{job}.job").touch()
    Path("key").write_text(subprocess.getoutput("tail -n 1 done/traces.csv").split(",")[0])


def result_folders(count: int) -> None:
    finished_jobs(20)
    for number in range(count):
        shutil.copytree("done", f"many/study-{number}")


def transport(variables: int) -> None:
    """A square transportation LP, in which every town may go unserved at a price."""
    side, draw = round(variables**0.5), random.Random(1)
    with open("model.mps", "w") as file:
        file.write("NAME transport\nROWS\n N cost\n")
        file.writelines(f" L plant_{at}\n L town_{at}\n" for at in range(side))
        file.write("COLUMNS\n")
        for plant in range(side):
            for town in range(side):
                name = f"ship_{plant}_{town}"
                file.write(f" {name} cost {-draw.uniform(1, 100):.4f} plant_{plant} 1\n {name} town_{town} 1\n")
        file.write("RHS\n")
        file.writelines(
            f" rhs plant_{at} {draw.randint(5, 35)} town_{at} {draw.randint(5, 35)}\n" for at in range(side)
        )
        file.write("ENDATA\n")
    Path("solution.json").write_text('{"ship_0_0": 1}')


def orders(count: int) -> None:
    draw, towns = random.Random(1), [f"Town {number}" for number in range(200)]
    places = "".join(f"{town},{draw.uniform(0, 900):.1f},{draw.uniform(0, 900):.1f}\n" for town in towns)
    Path("towns.csv").write_text("name,x,y\n" + places)
    Path("network.toml").write_text('model = "green-hub"\nhubs = 3\nnode_table = "towns.csv"\nflow = "orders.csv"\n')
    with open("orders.csv", "w") as file:
        file.write("order,date,origin,destination,amount\n")
        for number in range(count):
            origin, destination = draw.sample(towns, 2)
            file.write(f"SO-{number},2026-03-{number % 28 + 1:02},{origin},{destination},{draw.uniform(1, 500):.2f}\n")
