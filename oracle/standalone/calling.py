"""How a saved test in Python reaches the adapter. The file gets a copy of what it uses."""

import json
import runpy
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np


def python_adapter(path: Path) -> Any:
    """The functions in a file, which may import its neighbours."""
    sys.path.insert(0, str(path.parent))
    return runpy.run_path(str(path))


def ask_program(command: list[str], folder: Path, operation: str, **inputs: Any) -> Any:
    """The reply of a program that speaks version 1 of poleproof's protocol."""
    request = {"version": 1, "id": "test", "operation": operation, "inputs": encoded(inputs)}
    line = json.dumps(request) + "\n"
    run = subprocess.run(command, input=line, capture_output=True, encoding="utf-8", cwd=folder)
    last = run.stdout.strip().rpartition("\n")[2]
    reply = json.loads(last) if '"id"' in last else {"crash": run.stderr}
    if reply.get("refusal") is not None:
        return {"refusal": reply["refusal"]}
    assert reply.get("answer") is not None, reply
    return decoded(reply["answer"])


def encoded(item: Any) -> Any:
    if isinstance(item, dict):
        return {name: encoded(x) for name, x in item.items()}
    if isinstance(item, list):
        return [encoded(x) for x in item]
    if not isinstance(item, float | complex | np.ndarray):
        return item
    array = np.asarray(item)
    parts = {"re": array.real, "im": array.imag} if np.iscomplexobj(array) else {"re": array}
    texts = {name: [repr(float(x)) for x in part.ravel()] for name, part in parts.items()}
    return {"shape": list(array.shape), **texts}


def decoded(item: Any) -> Any:
    if isinstance(item, list):
        return [decoded(x) for x in item]
    if not isinstance(item, dict):
        return item
    if "re" not in item:
        return {name: decoded(x) for name, x in item.items()}
    array = np.array(item["re"], float).astype(complex)
    array.imag = np.array(item.get("im", 0), float)
    return (array if array.imag.any() else array.real).reshape(item["shape"])
