"""Solving one point. This is all that a worker process, here or on a cluster, does."""

import json
import os
import pickle
import signal
import sys

from .._errors import CaseError
from .._evaluate import evaluate, versions
from .._result import fell_short
from ..kinds import origin, register
from ..kinds.case_file import read_case


def solve_point(request: str, mesh: bytes | None, version: str) -> str:
    """From a request to a record, both as JSON, so that any process or machine can do the work.

    A user's `mesh` comes pickled, and its path is never opened. Raises `CaseError` if this osculant is not `version`.
    """
    if versions()["osculant"] != version:
        raise CaseError(f"a worker has osculant {versions()['osculant']}, and the sweep was begun with {version}")
    asked = json.loads(request)
    try:
        if "kind" in asked:
            register(asked["case"]["kind"], asked["kind"]["class"])
            if origin(asked["case"]["kind"]) != asked["kind"]:
                return crash(f"the worker's {asked['kind']['class']} is not the one that the sweep was begun with")
        case = read_case(asked["case"])
        if mesh is not None:
            case = case.model_copy(update={"file": asked["case"]["file"]})  # as the sender spells it
            vars(case)["mesh"] = pickle.loads(mesh)  # where the cached property looks first
        result = evaluate(case, analytic_only=asked["analytic_only"], progress=lambda _: None)
        status, reason = ("not-converged", result.warnings[-1]) if fell_short(result) else ("ok", "")
        return json.dumps({"status": status, "result": result.model_dump(), "reason": reason}, allow_nan=False)
    except CaseError as error:  # too large for this machine
        return json.dumps({"status": "invalid", "reason": str(error)})
    except Exception as error:  # one point must not end the sweep
        return crash(f"{type(error).__name__}: {error}")


def crash(reason: str) -> str:
    return json.dumps({"status": "crashed", "reason": reason})


def serve() -> None:
    """Answer each pickled set of arguments on standard input with a line of output."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    # Answers get a channel of their own, so that nothing a library prints can be taken for one.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        while True:
            try:
                record = solve_point(*pickle.load(sys.stdin.buffer))
            except EOFError:
                return
            except CaseError as error:
                record = crash(str(error))
            print(record, file=answers, flush=True)
