"""Starts the command, and reads its reply."""

import dataclasses
import functools
import importlib.metadata
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from typing import Any, Self


class Error(Exception):
    """What hublab said of bad input, or of a run that failed or is invalid."""


@dataclasses.dataclass(frozen=True)
class Result:
    """One run. `details` has all that `hublab solve --json` prints, such as its `trace`."""

    status: str
    objective: float | None
    bound: float | None
    seconds: float
    solution: dict[str, Any] | None
    details: dict[str, Any] = dataclasses.field(repr=False)


@functools.cache
def program() -> str:
    """The one in this package's wheel, whose folder need not be on the path; or else the one that is."""
    try:
        files = importlib.metadata.files("hublab") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    places = [str(file.locate()) for file in files if file.name == "hublab"]
    # `pip install --target` records another place than it uses.
    places.append(os.path.join(os.path.dirname(__file__), os.pardir, "bin", "hublab"))
    return next(filter(os.path.isfile, places), "hublab")


def plain(value: Any) -> Any:
    """For what JSON lacks: paths, and numbers and arrays such as NumPy's."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else float(value)


def toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(str(key))} = {toml(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    return repr(float(value)) if isinstance(value, float) else json.dumps(value, ensure_ascii=False, default=plain)


def options(**values: Any) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value is not None]


class Started:
    """The running command. Leaving the block early, as Ctrl-C does, stops it."""

    def __init__(self, words: list[str]) -> None:
        self.errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed on exit)
        self.process = subprocess.Popen(
            [program(), *words], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=self.errors
        )
        assert self.process.stdout is not None
        self.output = self.process.stdout

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            # An experiment then ends its jobs, and keeps the finished runs.
            self.process.send_signal(signal.SIGTERM)
            self.process.wait(timeout=10)
        finally:
            self.process.kill()
            self.output.close()
            self.errors.close()

    def reply(self) -> Any:
        printed = self.output.read()
        code = self.process.wait()
        self.errors.seek(0)
        lines = self.errors.read().decode(errors="replace").splitlines(keepends=True)
        if code in (130, -signal.SIGINT):
            raise KeyboardInterrupt
        if code not in (0, 1) or not printed:
            start = next((at for at, line in enumerate(lines) if line.startswith("error: ")), 0)
            raise Error("".join(lines[start:]).removeprefix("error: ").strip() or f"hublab ended with code {code}")
        sys.stderr.writelines(line for line in lines if line.startswith(("warning: ", "error: ")))
        return json.loads(printed)

    def result(self) -> Result:
        found = self.reply()
        if found["status"] in ("failed", "invalid"):
            raise Error(found["message"])
        return Result(found["status"], found["objective"], found["bound"], found["seconds"], found["solution"], found)


def solving(
    path: str, method: str, time: float | None, seed: int, instance: Mapping[str, Any], params: Mapping[str, Any]
) -> Started:
    tables = {"set": instance, "param": params}.items()
    values = [f"--{flag}={key}={toml(own)}" for flag, table in tables for key, own in table.items() if own is not None]
    return Started(["solve", "--json", *options(method=method, time=time, seed=seed), *values, "--", path])
