"""The pictures from Python, on plain arrays."""

import io

import numpy as np
import pytest

from poleproof import InputError, fast, plots

from support import noise

S = 2j * np.pi * np.linspace(0.1e9, 2e9, 201)


def resonator(s, hertz=1e9):
    x = s / (2 * np.pi * hertz)
    return 0.1 * x / (x**2 + 0.1 * x + 1)


def curves(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return {x.get_label(): x.get_xydata() for axes in figure.axes for x in axes.get_lines()}


def test_a_fit_is_drawn_in_gigahertz_and_decibels_with_its_error():
    found = fast.fit(S, resonator(S), real=True)
    drawn = curves(plots.fit_figure(found, (S, resonator(S) + 1e-4), tol=1e-3))
    assert np.allclose(drawn["error"][:, 0], S.imag / 2e9 / np.pi)
    assert np.allclose(drawn["error"][:, 1], 1e-4, rtol=1e-2)
    assert "tolerance 0.001" in drawn


def test_a_fit_shows_every_sample_of_the_chosen_entries_its_poles_and_its_estimate():
    values = resonator(S)[:, None, None] * [[1, 2], [3, 4]] + noise(len(S), 1e-4)[:, None, None]
    found = fast.fit(S, values, real=True)
    figure = plots.fit_figure(found, (S, values), entries="H21")
    drawn, (marks, line) = curves(figure), figure.axes[0].get_lines()
    assert line.get_label() == "H21"
    assert np.allclose(marks.get_ydata(), 20 * np.log10(abs(values[:, 1, 0])))
    assert np.allclose(drawn["pole"], [[(1 - 0.05**2) ** 0.5, -0.05]], atol=1e-4)
    between = drawn["between, estimated"]
    assert 0.1 < between[:, 0].min() < between[:, 0].max() < 2
    assert 0 < between[:, 1].max() <= found.estimated_error


def test_a_sweep_shows_its_true_error_only_if_that_is_known():
    found, data = fast.sweep(resonator, S), (S, resonator(S))
    assert curves(plots.sweep_figure(found, data))["true error"][:, 1].max() < 1e-3
    assert "true error" not in curves(plots.sweep_figure(found, data, known=False))


def test_a_family_marks_the_pole_that_it_predicts():
    models = [fast.fit(S, resonator(S, f), real=True).model for f in (0.8e9, 1e9, 1.2e9)]
    family = fast.interpolate_poles([8, 10, 12], models)
    drawn = curves(plots.family_figure(family, 11, (S, resonator(S))))
    assert np.allclose(drawn["result"], [[11, 1.1 * (1 - 0.05**2) ** 0.5]])


def test_a_verdict_marks_its_unstable_pole():
    found = fast.check_stability(S, resonator(-S))
    assert np.allclose(curves(plots.stability_figure(found))["unstable pole"][:, 0], 1, rtol=2e-3)


def test_a_ladder_is_drawn_through_its_samples():
    reactance = S.imag * 25e-9 - 1 / (S.imag * 1e-12)
    drawn = curves(plots.foster_figure(fast.fit_foster(S.imag, reactance), S.imag, reactance))
    assert np.allclose(
        np.interp(drawn["data"][:, 0], *drawn["ladder"].T), drawn["data"][:, 1], 1e-3
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [(S, "pair"), ((S + 1, S), "s = jω"), ((S, np.ones((len(S), 2, 2))), "outputs, inputs")],
)
def test_data_of_another_kind_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        plots.fit_figure(fast.PoleResidue([-1], [1]), data)
