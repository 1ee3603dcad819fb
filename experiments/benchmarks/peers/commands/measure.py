"""measure.py WORK SIZE: the median seconds and the memory of a command, in turn with what a user would take instead."""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import inputs

REPEATS = 3
SCRIPT = shlex.join([sys.executable, str(Path(__file__).resolve().with_name("scripts.py"))])
CHECKSUMS = "find done/store -type f -exec sha256sum {} +"
# Each with its input, and two shell commands. They may write `new`, which is removed between them.
WORKS: dict[str, tuple[Callable[[int], None], str, str]] = {
    "run": (inputs.trivial_jobs, "hublab run study.toml --out new --jobs 2", "xargs -a seeds.txt -n1 -P2 echo"),
    "plan": (inputs.trivial_jobs, "hublab plan study.toml --out new", "make --dry-run"),
    "run again": (inputs.finished_jobs, "hublab run study.toml --out done", "make && script pandas_report"),
    "report": (inputs.finished_jobs, "hublab report done", "script pandas_report"),
    "verify": (inputs.finished_jobs, "hublab verify done", f"{CHECKSUMS} && script pandas_report"),
    "query": (inputs.finished_jobs, "hublab query done --rows solver --values 'mean(gap_percent)'", "script pandas_query"),
    "show": (inputs.finished_jobs, "hublab show done --key $(cat key)", "cat $(find done/store -name $(cat key)'*')"),
    "status": (inputs.finished_jobs, "hublab status done", "grep -rhom1 '\"objective\":[^,]*' done/store/runs | sort"),
    "diff": (inputs.finished_jobs, "hublab diff done done", "script pandas_diff"),
    "merge": (inputs.finished_jobs, "hublab merge done --into new", "cp -r done/store new && script pandas_report"),
    "index": (inputs.result_folders, "hublab index many", ""),
    "solve": (inputs.transport, "hublab solve model.mps --method milp --json", "script highs_solve"),
    "check": (inputs.transport, "hublab check model.mps solution.json", "script highs_read"),
    "export": (inputs.transport, "hublab export model.mps --out copy.lp", "script highs_export"),
    "convert": (inputs.orders, "hublab convert network.toml", "script pandas_orders"),
    "generate": (inputs.nothing, "hublab generate green-hub plain --set nodes=$SIZE", "script numpy_network"),
    "the others": (inputs.nothing, "mkdir new && cd new && for c in init schema 'list all' 'completions bash' 'data list'; do hublab $c || exit; done", ""),
    "hublab.minimize": (inputs.nothing, "script hublab_minimize", "script pymoo_minimize"),
    "hublab.solve": (inputs.nothing, "script hublab_solve", "script pulp_solve"),
    "hublab.run": (inputs.finished_jobs, "script hublab_run", "hublab run study.toml --out done && script pandas_rows"),
}  # fmt: skip


def measure(command: str, size: int) -> tuple[float, float]:
    subprocess.run(["rm", "-rf", "new", "copy.lp"], check=True)
    text = f'SIZE={size}; script() {{ {SCRIPT} "$1" $SIZE; }}; {command}'
    started = time.perf_counter()
    child = subprocess.Popen(["sh", "-c", text], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"`{command}` failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main() -> None:
    (write, own, peer), size = WORKS[sys.argv[1]], int(sys.argv[2])
    sides = {("objective", "mib"): own} | ({("peer_seconds", "peer_mib"): peer} if peer else {})
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write(size)
        turns = [{names: measure(command, size) for names, command in sides.items()} for _ in range(REPEATS)]
    print(
        json.dumps(
            {names[at]: statistics.median(turn[names][at] for turn in turns) for names in sides for at in (0, 1)}
        )
    )


if __name__ == "__main__":
    main()
