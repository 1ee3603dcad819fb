"""A Python function as an evaluator: of a script's own, or of a process that is already running."""

import json
import os
import select
import socket
import sys
import tempfile
from collections.abc import Callable, Mapping
from typing import IO, Self

from ._command import plain

Cost = Callable[..., float | Mapping[str, float] | None]
Variables = Mapping[str, Mapping[str, float | bool]]

# What hublab starts for a function in a running process. It hands its two pipes over, so no candidate passes through it.
RELAY = """import socket, sys
with socket.socket(socket.AF_UNIX) as own:
    own.connect(sys.argv[1])
    socket.send_fds(own, [b"."], [0, 1])
    own.recv(1)"""


def converse(cost: Cost, declaration: str, requests: IO[bytes], answers: IO[bytes]) -> None:
    encode = json.JSONEncoder(default=plain, check_circular=False).encode
    line = declaration
    while True:
        answers.write(line.encode() + b"\n")
        answers.flush()
        request = requests.readline()
        if not request.endswith(b"\n"):
            return
        line = encode([cost(**candidate) for candidate in json.loads(request.decode())])


def serve(cost: Cost, variables: Variables, *, maximize: bool | None = None) -> None:
    """Makes this script an evaluator. `cost` gets each variable as a keyword, and may print: that goes to the log."""
    declaration = {"variables": variables} | ({} if maximize is None else {"maximize": maximize})
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        converse(cost, json.dumps(declaration, default=plain), sys.stdin.buffer, answers)


class Relay:
    """Where the evaluators that hublab starts report to this process."""

    def __init__(self) -> None:
        # A socket's path may have only about 100 bytes, which a long TMPDIR would pass.
        self.folder = tempfile.TemporaryDirectory(dir="/tmp")
        path = os.path.join(self.folder.name, "relay")
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(path)
        self.listener.listen()
        self.words = [sys.executable, "-I", "-S", "-c", RELAY, path]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.listener.close()
        self.folder.cleanup()

    def answer(self, cost: Cost, declaration: str, until: IO[bytes]) -> None:
        """Serves one evaluator after another, until that stream has something to read."""
        while until.fileno() not in select.select([self.listener.fileno(), until.fileno()], [], [])[0]:
            with self.listener.accept()[0] as relay:
                requests, answers = socket.recv_fds(relay, 1, 2)[1]
                with open(requests, "rb") as reader, open(answers, "wb") as writer:
                    converse(cost, declaration, reader, writer)
