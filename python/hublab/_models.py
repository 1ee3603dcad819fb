"""PuLP and Pyomo models as files, and the way back to their own names. Neither library is needed for the other."""

import dataclasses
import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._command import Result

Translation = Callable[[Result], Result]


def translation(names: dict[str, str], fixed: dict[str, Any], constant: float) -> Translation:
    """`names` has the user's name for each in the file, and `constant` is what the file's objective lacks."""

    def translate(result: Result) -> Result:
        found = result.solution
        return dataclasses.replace(
            result,
            objective=None if result.objective is None else result.objective + constant,
            bound=None if result.bound is None else result.bound + constant,
            solution=None if found is None else {own: found.get(name, 0) for name, own in names.items()} | fixed,
        )

    return translate


def of_pulp(model: Any, folder: Path) -> tuple[str, Translation]:
    path = str(folder / "model.mps")
    renamed = model.writeMPS(path, rename=True)[1]
    names = {name: own for own, name in renamed.items() if own != "__dummy"}
    return path, translation(names, {}, 0 if model.objective is None else model.objective.constant)


def of_pyomo(model: Any, folder: Path) -> tuple[str, Translation]:
    path, symbols = model.write(str(folder / "model.lp"))
    by_object = model.solutions.symbol_map[symbols].byObject
    model.solutions.delete_symbol_map(symbols)
    variables = list(model.component_data_objects(importlib.import_module("pyomo.core").Var))
    names = {by_object[id(own)]: own.name for own in variables if id(own) in by_object}
    return path, translation(names, {own.name: own.value for own in variables if own.fixed}, 0)


def as_file(model: Any, folder: Path) -> tuple[str, Translation]:
    if isinstance(model, str | os.PathLike):
        return os.fspath(model), lambda result: result
    if hasattr(model, "writeMPS"):
        return of_pulp(model, folder)
    if hasattr(model, "component_data_objects"):
        return of_pyomo(model, folder)
    raise TypeError(f"hublab solves a file, or a PuLP or Pyomo model, and not a {type(model).__name__}")
