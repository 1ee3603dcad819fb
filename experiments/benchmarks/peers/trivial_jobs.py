"""trivial_jobs.py xargs|run|plan|rerun JOBS: the seconds and the memory that it takes to manage jobs that do nothing."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXPERIMENT = """
model = "external"
seeds = {jobs}
instances = [{{ name = "nothing" }}]
solvers = [{{ command = ["echo", '{{"objective": {{seed}}}}'] }}]
"""
RUN = ["hublab", "run", "experiment.toml", "--jobs", "2"]
COMMANDS = {
    "xargs": ["xargs", "-a", "seeds.txt", "-n1", "-P2", "echo"],
    "run": RUN,
    "plan": ["hublab", "plan", "experiment.toml"],
    "rerun": RUN,
}


def measure(command: list[str], folder: Path) -> dict[str, float]:
    started = time.perf_counter()
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return {"objective": time.perf_counter() - started, "peak_mib": usage.ru_maxrss / 1024}


def main() -> None:
    task, jobs = sys.argv[1], int(sys.argv[2])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "experiment.toml").write_text(EXPERIMENT.format(jobs=jobs))
        (folder / "seeds.txt").write_text("\n".join(map(str, range(jobs))))
        if task == "rerun":
            measure(RUN, folder)
        print(json.dumps(measure(COMMANDS[task], folder)))


if __name__ == "__main__":
    main()
