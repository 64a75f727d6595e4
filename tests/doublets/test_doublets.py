import numpy as np
import pytest
from hypothesis import given

from poleproof import InputError, oracle
from poleproof.fast import PoleResidue, interpolate, remove_doublets, split_terms
from poleproof.oracle.families import examples
from poleproof.oracle.families.examples import G, H
from poleproof.oracle.strategies import (
    planted_doublets,
    rational_functions,
    sample_sets,
    with_noise,
)

from support import BETWEEN, fewer, gap, noise, root_gap

small = rational_functions(max_resonances=3, real=False)
SHARP = examples.known([-0.5 + 1j, -1e-3 + 2.05j], [1, 3e-3])


@pytest.mark.clause("DBL-3", "DBL-4")
@given(planted_doublets(small))
def test_a_planted_doublet_is_removed_and_does_not_come_back(samples):
    result = remove_doublets(samples.s, samples.values, threshold=1)
    assert result.removed == pytest.approx([samples.doublet], abs=1e-7)
    assert gap(result.values, samples.function(samples.s)) < 1e-8
    for model in (result.model, result.interpolant):
        assert root_gap(model.poles, samples.function.poles) < 1e-6
        assert gap(model(BETWEEN), samples.function(BETWEEN)) < 1e-8


@pytest.mark.clause("DBL-1")
@pytest.mark.parametrize("turn", [1, -1j, np.exp(0.7j)])
@pytest.mark.parametrize("shift", [0, 2 - 3j])
def test_any_straight_line_will_do(turn, shift):
    removed = remove_doublets(turn * G + shift, SHARP(G), threshold=1).removed
    assert removed == pytest.approx([turn * SHARP.poles[1] + shift])


@pytest.mark.clause("DBL-2", "DBL-3")
def test_the_threshold_is_compared_with_the_ratio_at_the_foot():
    own, rest = split_terms(PoleResidue(SHARP.poles, SHARP.residues), G)
    assert (own[1], rest[1]) == pytest.approx((3, 1 / (0.5 + 1.05j)))
    ratio = abs(own[1] / rest[1])
    assert len(remove_doublets(G, SHARP(G), threshold=0.999 * ratio).removed) == 1
    assert len(remove_doublets(G, SHARP(G), threshold=1.001 * ratio).removed) == 0


@pytest.mark.clause("DBL-1", "DBL-2")
def test_the_terms_are_split_at_the_foot_on_any_line():
    turn, shift = np.exp(0.7j), 2 - 3j
    model = PoleResidue(turn * SHARP.poles + shift, turn * SHARP.residues, 0.5)
    own, rest = split_terms(model, turn * G + shift)
    assert own == pytest.approx([2, 3])
    assert rest == pytest.approx([0.5 + 3e-3 / (1e-3 - 1.05j), 0.5 + 1 / (0.5 + 1.05j)])


@pytest.mark.clause("DBL-2")
@pytest.mark.parametrize(("residue", "s"), [(np.ones((2, 2)), G), (1, [])])
def test_a_matrix_or_an_empty_line_is_not_split(residue, s):
    with pytest.raises(InputError):
        split_terms(PoleResidue([-1], [residue]), s)


@pytest.mark.clause("DBL-2", "DBL-5")
def test_the_evidence_has_the_ratio_of_each_pole_of_each_entry():
    s, values = G[::8], noise((5, 2, 2), 1)
    evidence = remove_doublets(s, values, threshold=0.3).evidence
    assert len(evidence) == 8
    for item in evidence:
        entry, foot = interpolate(s, values[:, *item.entry]).to_pole_residue(), 1j * item.pole.imag
        own = entry.residues[np.abs(entry.poles - item.pole).argmin()] / (foot - item.pole)
        assert item.ratio == pytest.approx(abs(own / (entry(foot) - own)))


@pytest.mark.clause("DBL-3")
def test_only_the_nearest_pole_is_tested():
    function = SHARP.with_terms([-1e-4 + 4j], [1e-7])
    result = remove_doublets(G, function(G), threshold=1)
    assert len(result.removed) == 0
    assert max(item.ratio for item in result.evidence) > 1


@pytest.mark.clause("DBL-5")
def test_each_entry_is_tested_on_its_own():
    values = np.stack([SHARP(G), examples.LAG(G) + 1e-3 / (G + 0.1)], axis=1)[:, None, :]
    result = remove_doublets(G, values, threshold=1)
    assert [item.entry for item in result.evidence if item.removed] == [(0, 0)]
    assert gap(result.interpolant(G)[:, 0, 1], values[:, 0, 1]) < 1e-10


@pytest.mark.clause("DBL-6", "DBL-7")
def test_only_the_published_rule_deletes_a_true_resonance():
    assert remove_doublets(G, SHARP(G), threshold=1).removed == pytest.approx(SHARP.poles[1:])
    kept = remove_doublets(G, SHARP(G) + noise(40, 1e-7)).model.poles
    assert root_gap(kept, SHARP.poles) < 1e-4


@pytest.mark.clause("DBL-7")
def test_a_complex_system_is_not_imitated_by_a_larger_real_one():
    function, s = examples.known([-0.2 + 0.5j], [0.2], 1), 1j * np.linspace(0.03, 1, 17)
    model = remove_doublets(s, function(s) + noise(17, 1e-8)).model
    assert root_gap(model.poles, function.poles) < 1e-6


@pytest.mark.clause("DBL-10")
def test_the_reference_has_the_true_order_in_every_frozen_case():
    cases = [case for case in oracle.load_corpus() if case.operation == "remove_automatic"]
    assert [x.expected["order"] for x in cases] == [len(x.truth["poles"]) for x in cases] != []


@pytest.mark.clause("DBL-7", "DBL-8")
@fewer
@given(with_noise(sample_sets(small, min_spare=14, max_spare=24)))
def test_noise_is_told_from_signal(samples):
    result = remove_doublets(samples.s, samples.values)
    assert result.decided
    assert root_gap(result.model.poles, samples.function.poles) < 1e4 * samples.noise
    assert 0.5 < result.noise / samples.noise < 2
    raw = interpolate(samples.s, samples.values)
    assert len(result.removed) + len(result.model.poles) == len(raw.poles)
    kept, removed = ([x.ratio for x in result.evidence if x.removed == y] for y in (False, True))
    assert min(kept) > 100 > 5 > max(removed)
    assert gap(result.values, samples.values) < 5 * samples.noise
    assert gap(result.interpolant(BETWEEN), result.model(BETWEEN)) < 1e-6


@pytest.mark.clause("DBL-8")
def test_each_entry_lists_the_doublets_of_its_own_interpolant():
    s, model = G[:21], PoleResidue([-0.5 + 1j], [[[1, 2j]]], [[1, 0.5]])
    values = model(s) + noise((21, 1, 2), 1e-7)
    evidence = remove_doublets(s, values).evidence
    for entry in ((0, 0), (0, 1)):
        raw = interpolate(s, values[:, *entry]).poles
        doublets = np.delete(raw, np.abs(raw - model.poles).argmin())
        assert root_gap([x.pole for x in evidence if x.entry == entry], doublets) < 1e-4


@pytest.mark.clause("DBL-7")
@pytest.mark.parametrize(
    ("function", "s", "level"),
    [
        (examples.THROUGH_ZERO, examples.DC_GRID, 0),
        (examples.THROUGH_ZERO, examples.DC_GRID, 1e-10),
        (examples.TINY_POLE, examples.TINY_GRID, 0),
        (H, G, 1e-6),
    ],
)
def test_hard_cases_keep_the_true_poles_alone(function, s, level):
    model = remove_doublets(s, function(s) + noise(len(s), level)).model
    assert root_gap(model.poles, function.poles) < 1e-5


@pytest.mark.clause("DBL-7", "DBL-8")
def test_a_multiport_with_more_poles_than_an_entry_shows_lists_its_doublets():
    s, upper = 1j * np.linspace(0.1, 1, 15), -0.2 + 1j * np.arange(1, 6) / 4
    residues = noise((5, 3, 3), 0.1) * 0.1 ** np.arange(5)[::-1, None, None]
    model = PoleResidue(np.append(upper, upper.conj()), np.concatenate([residues, residues.conj()]))
    values = model(s) + noise((15, 3, 3), 1e-7, seed=1)
    result = remove_doublets(s, values)
    raw = np.concatenate([interpolate(s, column).poles for column in values.reshape(15, 9).T])
    spikes = raw[(np.abs(raw.real) < 0.02) & (np.abs(raw.imag - 0.55) < 0.45)]
    assert len(result.model.poles) > 7
    assert 1 / 1.5 < result.noise * np.abs(values).max() / 1e-7 < 1.5
    assert gap(result.values, values) < 5 * result.noise
    assert len(spikes) > 0
    assert np.isin(spikes, result.removed).all()


@pytest.mark.clause("DBL-9")
@pytest.mark.parametrize(
    ("s", "values"),
    [
        (G[::10], H(G[::10])),
        (G[::8], noise(5, 1)),
        (G[::8], noise((5, 2, 1), 1)),
        (G[:21], noise(21, 1)),
    ],
    ids=["exact and too few", "too few", "too few of a matrix", "too loud"],
)
def test_what_cannot_be_tested_is_kept(s, values):
    result = remove_doublets(s, values)
    assert (result.decided, result.noise, len(result.removed)) == (False, None, 0)
    assert gap(result.model(s), values) < 1e-9
    assert gap(result.interpolant(BETWEEN), result.model(BETWEEN)) < 1e-6


@pytest.mark.parametrize("threshold", [-1, np.nan, "1", True])
def test_a_bad_threshold_is_named(threshold):
    with pytest.raises(InputError, match="threshold"):
        remove_doublets(G, H(G), threshold=threshold)
