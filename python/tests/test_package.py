"""The installed package, with its own binary. The tests of PuLP, Pyomo and NumPy run where those are installed."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
import unittest
from pathlib import Path

import hublab

ORDER = {"order": {"permutation": 8}}
PLANT = (
    "Maximize\n 3 loaves + 2 buns\nSubject To\n oven: 2 loaves + buns <= 9\nBounds\n buns <= 4\nGeneral\n loaves\nEnd\n"
)
SCRIPT = """import hublab
def cost(x):
    print("pricing")
    return -abs(x - 7)
hublab.serve(cost, {"x": {"min": 0, "max": 20, "integer": True}}, maximize=True)
"""


def misplaced(order):
    return sum(abs(place - element) for place, element in enumerate(order))


def needs(name):
    return unittest.skipUnless(importlib.util.find_spec(name), f"needs {name}")


class Package(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def test_every_method_minimises_a_closure_within_its_budget(self):
        for method in ["search", "ga", "sa", "ga-sa", "abc"]:
            seen = []

            def cost(order, seen=seen):
                seen.append(order)
                return misplaced(order)

            best = hublab.minimize(cost, ORDER, method, evaluations=2000)
            self.assertEqual((best.status, best.objective, best.solution), ("feasible", 0, {"order": list(range(8))}))
            self.assertLessEqual(len(seen), 2001)

    def test_an_exception_in_the_function_keeps_its_traceback(self):
        def broken(order):
            return 1 / 0

        try:
            hublab.minimize(broken, ORDER, time=60)
        except ZeroDivisionError:
            self.assertIn("in broken", traceback.format_exc())
        else:
            self.fail()

    def test_errors_have_the_commands_message(self):
        with self.assertRaisesRegex(hublab.Error, "^unknown method `abd`.*abc"):
            hublab.minimize(misplaced, ORDER, "abd")
        with self.assertRaisesRegex(hublab.Error, "`permutation` must be a whole number"):
            hublab.minimize(misplaced, {"order": {"permutation": 0}})
        with self.assertRaisesRegex(hublab.Error, "not deterministic"):
            hublab.minimize(lambda order: time.perf_counter(), ORDER, evaluations=10)
        with self.assertRaisesRegex(hublab.Error, "absent.toml"):
            hublab.run(self.folder / "absent.toml")

    def test_an_interrupt_stops_the_solver(self):
        self.write("cost.py", SCRIPT)
        instance = self.write("f.toml", f"model = 'function'\nevaluator = ['{sys.executable}', 'cost.py']")
        for call in [f"solve({str(instance)!r}, time=600)", f"minimize(lambda order: 1, {ORDER}, time=600)"]:
            python = subprocess.Popen([sys.executable, "-c", f"import hublab; hublab.{call}"], stderr=subprocess.PIPE)
            children = Path(f"/proc/{python.pid}/task/{python.pid}/children")
            while python.poll() is None and not children.read_text():
                time.sleep(0.01)
            solver = children.read_text().split()[0]
            time.sleep(0.3)
            python.send_signal(signal.SIGINT)
            self.assertIn(b"KeyboardInterrupt", python.communicate(timeout=60)[1])
            self.assertFalse(os.path.exists(f"/proc/{solver}"))

    def test_a_served_function_may_print_and_its_rows_are_typed(self):
        self.write("cost.py", SCRIPT)
        study = self.write(
            "study.toml",
            f"model = 'function'\nlimits = {{ evaluations = 200 }}\n[[instances]]\nname = '10.30'\n"
            f"evaluator = ['{sys.executable}', 'cost.py']\n[[solvers]]\nname = '=x'\nmethod = 'ga-sa'\n"
            "grid = { duplicates = [true], mutation = [0.5] }",
        )
        [row] = hublab.run(study, out=self.folder / "out")
        wanted = {"instance": "10.30", "solver": "=x", "seed": 1, "objective": 0, "bound": None, "mutation": 0.5}
        self.assertEqual({name: row[name] for name in wanted}, wanted)
        self.assertIs(row["duplicates"], True)
        self.assertEqual(",".join(row), (self.folder / "out/runs.csv").read_text().splitlines()[0])

    def test_a_file_is_solved(self):
        plant = self.write("-plant.lp", PLANT)
        result = hublab.solve(plant, method="milp", time=60, warm_start=False)
        self.assertEqual((result.status, result.objective, result.solution), ("optimal", 15, {"loaves": 3, "buns": 3}))
        self.assertEqual(hublab.solve(plant, "benders", set={"must_close": ["buns"]}).objective, 12)

    @needs("pulp")
    def test_a_pulp_model_keeps_its_names_its_sense_and_its_constant(self):
        import pulp

        model = pulp.LpProblem("plant", pulp.LpMaximize)
        loaves, buns = pulp.LpVariable("loaves", 0, cat="Integer"), pulp.LpVariable("é(1,2)", 0, 4)
        model += 3 * loaves + 2 * buns - pulp.LpVariable("waste", 0) + 10
        model += 2 * loaves + buns <= 9
        result = hublab.solve(model, method="benders")
        self.assertEqual((result.objective, result.solution), (25, {"loaves": 3, "é(1,2)": 3, "waste": 0}))

    @needs("pyomo")
    def test_a_pyomo_model_does_too(self):
        import pyomo.environ as pyomo

        model = pyomo.ConcreteModel()
        model.make = pyomo.Var(["rye loaves", "buns", "cakes"], within=pyomo.NonNegativeIntegers, bounds=(0, 4))
        loaves, buns, cakes = model.make.values()
        cakes.fix(2)
        model.gain = pyomo.Objective(expr=3 * loaves + 2 * buns + 5 * cakes, sense=pyomo.maximize)
        model.oven = pyomo.Constraint(expr=2 * loaves + buns <= 9)
        result = hublab.solve(model, method="milp")
        self.assertEqual((result.objective, result.solution), (25, {loaves.name: 3, buns.name: 3, cakes.name: 2}))

    @needs("numpy")
    def test_numpys_numbers_serve_as_answers_and_as_sizes(self):
        import numpy

        def cost(x):
            return {"cost": numpy.float32(sum(x)), "violation": numpy.int64(sum(x) < 1)}

        best = hublab.minimize(cost, {"x": {"min": 0, "max": 3, "count": numpy.int64(2)}}, evaluations=3000)
        self.assertAlmostEqual(best.objective, 1, places=3)
