"""No sample is lost or paid for twice: journals, failures and executors."""

import json
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poleproof import InputError, SweepError
from poleproof.fast import PoleResidue, sweep
from poleproof.oracle.families.examples import H

from support import fewer

BAND = 1j * np.linspace(0.1, 5, 200)
MODEL = PoleResidue(H.poles, H.residues)
HEADER = '{"format": "poleproof-journal", "version": 1, "derivatives": 0, "label": ""}\n'
SAMPLE = '{"s": [0, 1], "values": [[1, 0]]}\n'


class Counted:
    def __init__(self, fail_at=None, failure=None):
        self.asked, self.fail_at, self.failure = [], fail_at, failure

    def __call__(self, s):
        if len(self.asked) == self.fail_at:
            return self.failure()
        self.asked.append(s)
        return MODEL(s)


def interrupt():
    raise KeyboardInterrupt


def recorded(path):
    return [complex(*json.loads(line)["s"]) for line in path.read_text().splitlines()[1:]]


@pytest.mark.clause("SWP-4")
@pytest.mark.parametrize("method", ["consensus", "competing", "loewner"])
@fewer
@given(st.integers(0, 4), st.integers(1, 3))
def test_a_resumed_sweep_ends_like_an_unbroken_one(tmp_path_factory, method, calls, batch):
    path = tmp_path_factory.mktemp("sweep") / "j.jsonl"
    run = partial(sweep, candidates=BAND, method=method, batch=batch)
    first, second, whole = Counted(calls, interrupt), Counted(), run(MODEL)
    with pytest.raises(KeyboardInterrupt):
        run(first, journal=path)
    resumed = run(second, journal=path)
    assert first.asked + second.asked == whole.points.tolist() == recorded(path)
    assert np.array_equal(resumed.model(BAND), whole.model(BAND))
    assert resumed.calls == len(second.asked)


KILLED = """
import os, sys
import numpy as np
from poleproof.fast import sweep
calls = []
def simulate(s):
    calls.append(s)
    if len(calls) == 5:
        print("waiting", flush=True)
        sys.stdin.read()
    return 1 / (s * s + s + 4)
sweep(simulate, 1j * np.linspace(0.1, 5, 200), journal=sys.argv[1])
"""


@pytest.mark.clause("SWP-4")
def test_a_killed_process_loses_nothing(tmp_path):
    path, pipes = tmp_path / "j.jsonl", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", KILLED, path], **pipes) as process:
        assert process.stdout.readline().strip() == b"waiting"
        with pytest.raises(InputError, match="in use by another sweep"):
            sweep(MODEL, BAND, journal=path)
        process.kill()
    assert len(recorded(path)) == 4
    result = sweep(lambda s: 1 / (s * s + s + 4), BAND, journal=path)
    assert result.converged
    assert result.calls == len(result.points) - 4


@pytest.mark.clause("SWP-4")
def test_a_journal_cut_anywhere_resumes(tmp_path):
    path = tmp_path / "j.jsonl"
    sweep(MODEL, BAND, method="loewner", max_calls=3, journal=path)
    whole = path.read_bytes()
    for length in [*range(0, len(whole), 7), len(whole) - 1]:
        path.write_bytes(whole[:length])
        result = sweep(MODEL, BAND, method="loewner", max_calls=3, journal=path)
        assert path.read_bytes() == whole
        assert result.calls == 3 - whole[:length].count(b"]]}")


@pytest.mark.clause("SWP-4")
@pytest.mark.parametrize(
    "options",
    [
        {"tol": 1e-9},
        {"tol": 0.1},
        {"method": "competing"},
        {"method": "loewner", "batch": 4},
        {"batch": 3},
        {"candidates": 1j * np.linspace(0.1, 5, 77)},
    ],
    ids=str,
)
def test_other_settings_use_every_recorded_sample(tmp_path, options):
    path, second = tmp_path / "j.jsonl", Counted()
    first = sweep(MODEL, BAND, journal=path)
    result = sweep(second, **{"candidates": BAND, "journal": path} | options)
    assert result.converged
    assert set(second.asked).isdisjoint(first.points.tolist())
    assert set(result.points.tolist()) == {*first.points.tolist(), *second.asked}


@pytest.mark.clause("SWP-4")
def test_samples_outside_the_band_stay_in_the_journal_and_are_not_used(tmp_path):
    path, outside = tmp_path / "new" / "j.jsonl", [0.05j, 7j, 0.5 + 2j, -0.5 + 2j]
    for point in (*outside, 1.1j):
        sweep(MODEL, [point], journal=path)
    result = sweep(MODEL, BAND, journal=path)
    assert set(result.points.tolist()) - set(BAND.tolist()) == {1.1j}
    assert recorded(path)[:4] == outside


@pytest.mark.clause("SWP-4")
def test_a_journal_keeps_derivatives_and_entries_apart(tmp_path):
    stack = np.array([[[1, 2j]], [[3, 4j]]])
    run = partial(sweep, candidates=[1j], derivatives=1, journal=tmp_path / "j", label="coupler")
    run(lambda s: stack)
    header, sample = map(json.loads, (tmp_path / "j").read_text().splitlines())
    assert header == json.loads(HEADER) | {"derivatives": 1, "label": "coupler"}
    assert sample == {"s": [0, 1], "values": [[[[1, 0], [0, 2]]], [[[3, 0], [0, 4]]]]}
    again = run(lambda s: 1 / 0)
    assert np.array_equal([again.values[0], again.derivatives[0, 0]], stack)


@pytest.mark.clause("SWP-4")
def test_version_1_opens(tmp_path):
    lines = (f'{{"s": [0.0, {k}], "values": [[[[7, 0]]]]}}\r\n' for k in (1, 2))
    (tmp_path / "j.jsonl").write_text(HEADER + "".join(lines))
    result = sweep(lambda s: 1 / 0, [1j, 2j], journal=tmp_path / "j.jsonl")
    assert (result.calls, result.values.tolist()) == (0, [[[7]], [[7]]])


@pytest.mark.clause("SWP-4")
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# GHz S RI R 50\n1 0 0", "not the journal of a sweep"),
        ("precious", "not the journal of a sweep"),
        ("[1, 2]\n", "not the journal of a sweep"),
        (HEADER.replace("poleproof-journal", "notes"), "not the journal of a sweep"),
        (HEADER.replace('"label": ""', '"label": "other"'), "label is 'other'"),
        (HEADER.replace('"derivatives": 0', '"derivatives": 1'), "derivatives is 1"),
        (HEADER.replace('"version": 1', '"version": 2'), "version is 2"),
        (HEADER + '{"s": [0, 1], "val\n', "line 2 .* damaged"),
        (HEADER + '{"s": [0, 1], "values": [[NaN, 0]]}\n', "line 2 .* damaged"),
        (HEADER + SAMPLE[:20] + "\n" + SAMPLE, "line 2 .* damaged"),
        (HEADER + SAMPLE.replace("]]", "], [1, 0]]"), "line 2 .* damaged"),
        (HEADER + SAMPLE + '{"s": [0, 2], "values": [[[[1, 0]]]]}\n', "line 3 .* damaged"),
    ],
)
def test_another_file_is_refused_and_left_alone(tmp_path, content, cause):
    (tmp_path / "j.jsonl").write_text(content)
    with pytest.raises(InputError, match=cause):
        sweep(lambda s: 1 / 0, BAND, journal=tmp_path / "j.jsonl")
    assert (tmp_path / "j.jsonl").read_text() == content


@pytest.mark.clause("SWP-5")
@pytest.mark.parametrize(
    ("failure", "cause"),
    [
        (lambda: 1 / 0, "failed at s = .*ZeroDivisionError"),
        (lambda: np.nan, "answer at s = .* is nan"),
        (lambda: np.inf, "answer at s = .* is inf"),
        (lambda: "error 17", "answer at s = .*number"),
        (lambda: None, "answer at s = .*number"),
        (lambda: [1, 2], r"a number or a matrix, not of shape \(2,\)"),
        (lambda: np.eye(2), r"has shape \(2, 2\), after \(\)"),
    ],
)
def test_a_failure_comes_with_the_samples_so_far(failure, cause):
    simulate = Counted(4, failure)
    with pytest.raises(SweepError, match=f"{cause}.*4 samples are kept") as caught:
        sweep(simulate, BAND)
    assert caught.value.points.tolist() == simulate.asked
    assert caught.value.values == pytest.approx(MODEL(simulate.asked))


@pytest.mark.clause("SWP-5")
@pytest.mark.parametrize(
    ("answer", "derivatives"), [(np.ones(2), 0), (np.ones((0, 2)), 0), (1.0, 1), (np.ones(3), 1)]
)
def test_a_first_answer_of_the_wrong_shape_is_not_kept(answer, derivatives):
    with pytest.raises(SweepError, match="answer at s = ") as caught:
        sweep(lambda s: answer, BAND, derivatives=derivatives)
    assert len(caught.value.points) == 0


@pytest.mark.clause("SWP-5")
def test_a_failure_keeps_the_derivatives_too():
    answers = iter([[1, 2], [3, 4], 5])
    with pytest.raises(SweepError) as caught:
        sweep(lambda s: next(answers), BAND, derivatives=1)
    assert (caught.value.values.tolist(), caught.value.derivatives.tolist()) == ([1, 3], [[2], [4]])


@pytest.mark.clause("SWP-5", "SWP-6")
def test_a_failure_waits_for_the_calls_beside_it(tmp_path):
    failed = threading.Event()

    def simulate(s):
        if s == BAND[0]:
            failed.set()
            raise OSError("no licence")
        assert failed.wait(60)
        time.sleep(0.05)
        return MODEL(s)

    with ThreadPoolExecutor(3) as pool, pytest.raises(SweepError, match="no licence") as caught:
        sweep(simulate, BAND, executor=pool, journal=tmp_path / "j.jsonl")
    assert isinstance(caught.value.__cause__, OSError)
    assert len(caught.value.points) == len(recorded(tmp_path / "j.jsonl")) == 2


@pytest.mark.clause("SWP-6")
def test_the_calls_of_a_round_run_at_the_same_time():
    together = threading.Barrier(3, timeout=60)

    def simulate(s):
        together.wait()
        return MODEL(s)

    with ThreadPoolExecutor(3) as pool:
        result = sweep(simulate, BAND, executor=pool, batch=3)
    assert result.converged
    assert np.array_equal(result.points, sweep(MODEL, BAND, batch=3).points)


@pytest.mark.clause("SWP-6")
@pytest.mark.parametrize(("method", "batch", "size"), [("competing", 6, 6), ("loewner", 3, 4)])
def test_later_rounds_of_the_published_methods_are_full(method, batch, size):
    with ThreadPoolExecutor(3) as pool:
        result = sweep(MODEL, BAND, method=method, executor=pool, batch=batch)
    assert set(np.diff([count for count, _ in result.history])) == {size}
    assert np.array_equal(result.points, sweep(MODEL, BAND, method=method, batch=batch).points)


@pytest.mark.clause("SWP-6")
def test_a_pool_of_processes():
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        result = sweep(MODEL, BAND, executor=pool)
    assert np.array_equal(result.values, sweep(MODEL, BAND, batch=4).values)


@pytest.mark.clause("SWP-5", "SWP-6")
def test_a_local_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    def simulate(s):
        (tmp_path / f"{os.getpid()} {s}").touch(exist_ok=False)
        return MODEL(s)

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        result = sweep(simulate, BAND, executor=client, journal=tmp_path / "j.jsonl")
        with pytest.raises(SweepError, match="ZeroDivisionError"):
            sweep(lambda s: 1 / 0, BAND, executor=client.get_executor())
    workers = [path.name.split()[0] for path in tmp_path.glob("* *")]
    assert len(workers) == result.calls == len(recorded(tmp_path / "j.jsonl"))
    assert str(os.getpid()) not in workers
    assert np.array_equal(result.points, sweep(MODEL, BAND, batch=4).points)
