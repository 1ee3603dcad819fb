"""Writes seeded random models with PuLP, Pyomo, CBC, GLPK and SCIP, and compares hublab's reading with HiGHS's and SCIP's.

    readers.py HUBLAB MODELS

hublab's reading is taken from the file that `convert` writes of it. Where HiGHS and SCIP read one model from a file, hublab must
read that model. Where they differ, it must read the optimum that the writer was given. Prints the counts, and each file that fails.
"""

import gzip
import math
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import highspy
import pulp
import pyomo.environ as pyomo
import pyscipopt

INF = math.inf
NAMES = [
    "x",
    "e1",
    "E2",
    "bin",
    "gen",
    "st",
    "max",
    "name",
    "bound",
    "rhs",
    "flow_a",
    "open(1,2)",
    "a.b",
    "y#3",
    "Long_" * 6,
]
BOUNDS = [(0, INF), (0, 1), (2, INF), (-3, INF), (-INF, INF), (-INF, 4), (-INF, -2), (-5, -1), (3, 3), (0, 7), (1, 6)]


@dataclass
class Model:
    """Columns are a cost, two bounds and whether they are whole. Every writer is told to minimise or maximise it."""

    columns: dict[str, tuple[float, float, float, bool]]
    rows: list[tuple[float, dict[str, float], float]]
    constant: float
    is_maximized: bool

    def canonical(self) -> tuple:
        """Without the order or the names of rows, and with each side of a row by itself."""
        size = lambda value: math.copysign(INF, value) if abs(value) >= 1e20 else round(value, 9)
        columns = {
            name: (size(cost), size(low), size(high), whole) for name, (cost, low, high, whole) in self.columns.items()
        }
        sides = [
            (sorted((name, size(value)) for name, value in terms.items() if value), end, size(side))
            for low, terms, high in self.rows
            for end, side in enumerate((low, high))
            if math.isfinite(size(side))
        ]
        return columns, sorted(sides), size(self.constant), self.is_maximized


def draw(rng: random.Random) -> Model:
    """Feasible and bounded, since rows hold each variable near a point within its bounds."""
    number = lambda: rng.choice([-1, 1]) * rng.choice([1, 2, 7, 0.25, 12.5, 300])
    columns = {
        name: (number(), *rng.choice(BOUNDS), rng.random() < 0.5) for name in rng.sample(NAMES, rng.randint(2, 7))
    }
    point = {name: min(max(rng.randint(-4, 4), low), high) for name, (_, low, high, _) in columns.items()}
    rows = [(value - 9, {name: 1.0}, value + 9) for name, value in point.items()]
    for _ in range(rng.randint(1, 4)):
        terms = {name: number() for name in rng.sample(list(columns), rng.randint(1, len(columns)))}
        at = sum(factor * point[name] for name, factor in terms.items())
        low, high = rng.choice([(at, at), (at - 2, INF), (-INF, at + 3), (at - 1, at + 4)])
        rows.append((low, terms, high))
    return Model(columns, rows, rng.choice([0, 0, 17.5, -40]), rng.random() < 0.5)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def with_pulp(model: Model) -> None:
    problem = pulp.LpProblem("m", pulp.LpMaximize if model.is_maximized else pulp.LpMinimize)
    make = lambda name, _, low, high, whole: pulp.LpVariable(
        name, finite(low), finite(high), "Integer" if whole else "Continuous"
    )
    variables = {name: make(name, *column) for name, column in model.columns.items()}
    # PuLP writes no constant.
    problem += pulp.lpSum(
        column[0] * variables[name] for name, column in model.columns.items()
    ) + model.constant * make("one", 0, 1, 1, False)
    for low, terms, high in model.rows:
        total = pulp.lpSum(factor * variables[name] for name, factor in terms.items())
        for row in sides_of(total, low, high):
            problem += row
    problem.writeLP("pulp.lp")
    problem.writeMPS("pulp.mps")


def sides_of(total: object, low: float, high: float) -> Iterator[object]:
    if low == high:
        yield total == low
        return
    if low > -INF:
        yield total >= low
    if high < INF:
        yield total <= high


def with_pyomo(model: Model) -> None:
    built, variables = pyomo.ConcreteModel(), {}
    for name, (_, low, high, whole) in model.columns.items():
        variables[name] = pyomo.Var(bounds=(finite(low), finite(high)), within=pyomo.Integers if whole else pyomo.Reals)
        built.add_component(f"{name}_", variables[name])
    cost = sum(column[0] * variables[name] for name, column in model.columns.items()) + model.constant
    built.cost = pyomo.Objective(expr=cost, sense=pyomo.maximize if model.is_maximized else pyomo.minimize)
    built.rows = pyomo.ConstraintList()
    for low, terms, high in model.rows:
        built.rows.add((finite(low), sum(factor * variables[name] for name, factor in terms.items()), finite(high)))
    for file in ("pyomo.lp", "pyomo.mps"):
        built.write(file, io_options={"symbolic_solver_labels": True})


def in_scip(model: Model, rename: Callable[[str], str]) -> pyscipopt.Model:
    scip = pyscipopt.Model()
    scip.hideOutput()
    add = lambda name, cost, low, high, whole: scip.addVar(
        rename(name), "I" if whole else "C", finite(low), finite(high), cost
    )
    variables = {name: add(name, *column) for name, column in model.columns.items()}
    for low, terms, high in model.rows:
        total = pyscipopt.quicksum(factor * variables[name] for name, factor in terms.items())
        scip.addCons(pyscipopt.ExprCons(total, finite(low), finite(high)))
    scip.addObjoffset(model.constant)
    scip.setMaximize() if model.is_maximized else scip.setMinimize()
    return scip


def with_scip(model: Model) -> None:
    scip = in_scip(model, lambda name: name.replace("_a", "-a"))
    for file in ("scip.lp", "scip.mps"):
        scip.writeProblem(file, verbose=False)


def write_source(model: Model, constant: float) -> None:
    """For CBC and GLPK to copy. Neither writes a sense in MPS, so it is a minimisation."""
    sign = -1 if model.is_maximized else 1
    columns = {name: (sign * cost, *rest) for name, (cost, *rest) in model.columns.items()}
    in_scip(Model(columns, model.rows, sign * constant, False), lambda name: f"{name}_").writeProblem(
        "source.mps", verbose=False
    )
    text = Path("source.mps").read_text()
    Path("source.mps").write_text("NAME source FREE\n" + text[text.index("ROWS") :] + "\n")


def with_cbc(model: Model) -> None:
    write_source(model, model.constant)
    call("cbc", "source.mps", "-presolve", "off", "-export", "cbc.mps", "-export", "cbc.lp")
    if Path("cbc.mps.gz").exists():
        Path("cbc.mps").write_bytes(gzip.decompress(Path("cbc.mps.gz").read_bytes()))


def with_glpk(model: Model) -> None:
    write_source(model, -model.constant)
    call(
        "glpsol",
        "--freemps",
        "source.mps",
        "--check",
        "--wlp",
        "glpk.lp",
        "--wfreemps",
        "glpk.mps",
        "--wmps",
        "glpk-fixed.mps",
    )


def call(*words: str) -> None:
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def read_with_highs(file: str) -> Model | None:
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(file) == highspy.HighsStatus.kError:
        return None
    lp = highs.getLp()
    wholes = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_] or [False] * lp.num_col_
    columns = dict(
        zip(
            lp.col_names_,
            zip(map(float, lp.col_cost_), lp.col_lower_, lp.col_upper_, wholes, strict=True),
            strict=False,
        )
    )
    rows, matrix = [(low, {}, high) for low, high in zip(lp.row_lower_, lp.row_upper_, strict=True)], lp.a_matrix_
    for name, start, end in zip(lp.col_names_, matrix.start_[:-1], matrix.start_[1:], strict=True):
        for row, value in zip(matrix.index_[start:end], matrix.value_[start:end], strict=True):
            rows[row][1][name] = value
    return Model(columns, rows, lp.offset_, lp.sense_ == highspy.ObjSense.kMaximize)


def read_with_scip(file: str) -> Model | None:
    scip = pyscipopt.Model()
    scip.hideOutput()
    try:
        scip.readProblem(file)
    except OSError:
        return None
    column = lambda own: (own.getObj(), own.getLbOriginal(), own.getUbOriginal(), own.vtype() != "CONTINUOUS")
    rows = [(scip.getLhs(row), scip.getValsLinear(row), scip.getRhs(row)) for row in scip.getConss()]
    columns = {own.name: column(own) for own in scip.getVars()}
    return Model(columns, rows, scip.getObjoffset(), scip.getObjectiveSense() == "maximize")


def optimum(model: Model) -> float | None:
    scip = in_scip(model, str)
    scip.optimize()
    return scip.getObjVal() if scip.getStatus() == "optimal" else None


def judge(hublab: str, file: str, meant: float) -> str:
    if subprocess.run(
        [hublab, "convert", file, "--out", "read.mps"], stdout=subprocess.DEVNULL, check=False
    ).returncode:
        return "FAILED: refused"
    own, others = read_with_scip("read.mps"), [read_with_highs(file), read_with_scip(file)]
    found = optimum(own)
    is_meant = found is not None and math.isclose(found, meant, rel_tol=1e-6, abs_tol=1e-4)
    if None in others or others[0].canonical() != others[1].canonical():
        return "as written, where HiGHS and SCIP differ or refuse" if is_meant else "FAILED: not as written"
    if own.canonical() == others[0].canonical():
        return "as HiGHS, SCIP and the writer" if is_meant else "FAILED: as HiGHS and SCIP, but not as written"
    return "as written, where HiGHS and SCIP both misread" if is_meant else "FAILED: like nobody"


def main(hublab: str, count: int) -> None:
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(count):
        model = draw(random.Random(seed))
        best = optimum(model)
        least = -best if model.is_maximized else best
        for write in (with_pulp, with_pyomo, with_scip, with_cbc, with_glpk):
            write(model)
        meant = {f"{writer}.{ending}": best for writer in ("pulp", "pyomo", "scip") for ending in ("lp", "mps")}
        # CBC writes no constant in LP.
        meant["cbc.lp"] = least - (-model.constant if model.is_maximized else model.constant)
        meant |= dict.fromkeys(["cbc.mps", "glpk.lp", "glpk.mps", "glpk-fixed.mps"], least)
        for file, value in meant.items():
            verdict = judge(hublab, file, value)
            counts[file, verdict] += 1
            if verdict.startswith("FAILED"):
                print(f"seed {seed}, {file}, with the optimum {value}: {verdict}\n{Path(file).read_text()}")
    for (file, verdict), times in sorted(counts.items()):
        print(f"{times:5} {file:15} {verdict}")
    print(f"{counts.total()} files")
    sys.exit(any(verdict.startswith("FAILED") for _, verdict in counts))


main(sys.argv[1], int(sys.argv[2]))
