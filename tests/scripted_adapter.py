"""An adapter that replays right answers, and misbehaves once. It starts fast, with no NumPy.

Its arguments are a file with a greeting and replies, a kind of mischief, and the id of its victim.
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path


def say(text):
    print(text, flush=True)


def with_poles(reply, poles):
    return json.dumps({**reply, "answer": {**reply["answer"], "poles": poles}})


def flood(text):
    while True:
        sys.stdout.write(text * 1000)


def hang_with_a_child():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
    FILE.with_name("child").write_text(str(child.pid))
    time.sleep(60)


# What each returns is printed in place of the reply.
MISCHIEF = {
    "none": json.dumps,
    "chatter-on-stderr": lambda x: print("so far\n" * 50_000, file=sys.stderr) or json.dumps(x),
    "windows-text": lambda x: f"\r\n\ufeff{json.dumps(x)}\r",
    "null-fields": lambda x: json.dumps({**x, "refusal": None, "seconds": 0.1}),
    "raise": lambda x: 1 / 0,
    "exit": lambda x: sys.exit(0),
    "signal": lambda x: os.kill(os.getpid(), signal.SIGTERM),
    "close": lambda x: os.close(1) or time.sleep(60),
    "vanish": lambda x: FILE.unlink() or sys.exit(3),
    "hang": lambda x: time.sleep(60),
    "hang-with-a-child": lambda x: hang_with_a_child(),
    "noise": lambda x: f"iteration 1\n{json.dumps(x)}",
    "noise-on-the-line": lambda x: f"working... {json.dumps(x)}",
    "binary-noise": lambda x: os.write(1, b"\xff\x00\x1b[2J\n") and json.dumps(x),
    "flood": lambda x: flood("iteration\n"),
    "endless-line": lambda x: flood("x" * 100),
    "cut-short": lambda x: json.dumps(x)[:-9],
    "other-id": lambda x: json.dumps({**x, "id": "roots/other"}),
    "two-kinds": lambda x: json.dumps({**x, "refusal": "no"}),
    "nan": lambda x: with_poles(x, {"shape": [1], "re": ["nan"]}),
    "wrong-shape": lambda x: with_poles(x, [[1], [2]]),
    "unfilled-shape": lambda x: with_poles(x, {"shape": [3], "re": ["1"]}),
    "no-number": lambda x: with_poles(x, {"shape": [1], "re": ["one"]}),
    "many-roots": lambda x: with_poles(x, list(range(10_000))),
    "no-quantity": lambda x: json.dumps({**x, "answer": {}}),
    **{
        f"says-{kind}": lambda x, kind=kind: json.dumps({"id": x["id"], kind: "because"})
        for kind in ("refusal", "unsupported", "undecided", "crash", "timeout")
    },
}

if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    FILE, mischief, victim = Path(sys.argv[1]), MISCHIEF[sys.argv[2]], sys.argv[3]
    greeting, *lines = FILE.read_text().splitlines()
    replies = {reply["id"]: reply for reply in map(json.loads, lines)}
    with FILE.with_name("starts").open("a") as starts:
        starts.write("*")
    say(f"Welcome to the interpreter\n>> {greeting}")
    for request in map(json.loads, sys.stdin):
        say((mischief if request["id"] == victim else json.dumps)(replies[request["id"]]))
