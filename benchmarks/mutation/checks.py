"""The two kinds of check, and which of them run each line of the fast code."""

import json
import os
import subprocess
import sys
import time
from collections import defaultdict
from itertools import accumulate
from math import inf
from multiprocessing import get_context
from pathlib import Path
from xml.etree import ElementTree

import coverage
import runner
from mutants import SOURCE, Mutant

from poleproof import oracle
from poleproof.files import write_atomically

KINDS = ("corpus", "tests")
TESTED = "numerics models loewner fitting doublets sampling parametric stability foster"


class Checks:
    """The frozen "corpus", and the fast code's own "tests".

    A check that the unchanged code fails is no evidence, and is left out.
    """

    def __init__(self, work: Path) -> None:
        self._work = work = work.resolve()
        self._maps = {}
        for kind in KINDS:
            if not (path := work / f"{kind}.json").exists():
                write_atomically(path, json.dumps(self._mapped(kind)))
            self._maps[kind] = json.loads(path.read_text())
        # Each mutant gets a fork of a process that has loaded everything but the fast code.
        # The server ignores this process's path, and passes over a module that it cannot find.
        os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)
        self._context = get_context("forkserver")
        self._context.set_forkserver_preload(["__main__", "preloaded"])

    def reaching(self, kind: str, mutant: Mutant, budget: float = inf) -> list[str]:
        """The checks that run the mutant's statement, quickest first, within a `budget` of seconds.

        A constant or a default is set on import, so there all checks of its file count.
        """
        seconds, lines = self._maps[kind]["seconds"], self._maps[kind]["lines"].get(mutant.file, {})
        own = {name for line in mutant.lines for name in lines.get(str(line), ())}
        if "" in own:
            own = {name for names in lines.values() for name in names}
        names = sorted(own & seconds.keys(), key=seconds.get)
        spent = accumulate(seconds[name] for name in names)
        return [name for name, t in zip(names, spent, strict=True) if t <= budget]

    def first_failure(self, kind: str, mutant: Mutant, budget: float) -> str:
        """The check that the mutant fails, if there is one."""
        if not (names := self.reaching(kind, mutant, budget)):
            return ""
        mine, theirs = self._context.Pipe()
        child = self._context.Process(target=runner.run, args=(kind, names, mutant, theirs))
        child.start()
        theirs.close()
        current, allowed = "the start", 120.0
        try:
            while mine.poll(allowed):
                event, current = mine.recv()
                if event != "start":
                    return current
                # The judge's own limit, or for a slow test ten times what it takes.
                allowed = max(30, 10 * self._maps[kind]["seconds"][current])
            return f"{current}: timeout"
        except EOFError:
            return f"{current}: crash"
        finally:
            child.kill()
            child.join()

    def _mapped(self, kind: str) -> dict[str, object]:
        data = self._work / f"{kind}.coverage"
        seconds = self._run_tests(data) if kind == "tests" else self._run_cases(data)
        measured = coverage.CoverageData(data)
        measured.read()
        lines: dict[str, dict[int, list[str]]] = defaultdict(dict)
        for path in measured.measured_files():
            file = Path(path).resolve().relative_to(SOURCE).as_posix()
            for line, names in measured.contexts_by_lineno(path).items():
                lines[file][line] = sorted({x.rpartition("|")[0] or x for x in names})
        return {"seconds": seconds, "lines": lines}

    def _run_cases(self, data: Path) -> dict[str, float]:
        for name in [name for name in sys.modules if name.startswith("poleproof.fast")]:
            del sys.modules[name]  # so that the lines of the import are measured, with no context
        meter, seconds = coverage.Coverage(data, source=[str(SOURCE)]), {}
        with meter.collect():
            fast = runner.fresh_adapter()
            for case in oracle.load_corpus():
                meter.switch_context(case.id)
                start = time.perf_counter()
                if next(oracle.verify(fast, [case])).verdict == "pass":
                    seconds[case.id] = time.perf_counter() - start
        meter.save()
        return seconds

    def _run_tests(self, data: Path) -> dict[str, float]:
        results = self._work / "tests.xml"
        words = [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "--numprocesses=auto",
            f"--junitxml={results}",
        ]
        words += [f"--cov={SOURCE}", "--cov-context=test", "--cov-report="]
        words += [f"tests/{folder}" for folder in TESTED.split()]
        subprocess.run(words, cwd=runner.ROOT, env=os.environ | {"COVERAGE_FILE": str(data)})
        seconds = {}
        for test in ElementTree.parse(results).iter("testcase"):
            if not len(test):  # it has no failure, and was not skipped
                file = test.get("classname").replace(".", "/")
                seconds[f"{file}.py::{test.get('name')}"] = float(test.get("time"))
        return seconds
