"""Mistakes of the kinds that rational fitters have shipped with, as (module, text, replacement)."""

VF, AAA, NET = "vector_fitting", "aaa", "networks"

BUGS = {
    "real poles are mirrored though stable is false": (
        VF,
        "        if stable:\n",
        "        poles = np.where(poles.imag == 0, -np.abs(poles), poles)\n        if stable:\n",
    ),
    "only pairs are mirrored": (
        VF,
        "poles = -np.abs(poles.real) + 1j * poles.imag",
        "poles = np.where(poles.imag == 0, poles, -np.abs(poles.real) + 1j * poles.imag)",
    ),
    "the band is read from the first and the last sample": (
        VF,
        "poles = starting_poles(np.abs(x), order)",
        "poles = starting_poles(np.arange(abs(x[0]), abs(x[-1]), 1e-3), order)",
    ),
    "the frequencies are sorted without their values": (
        VF,
        "    unit, table =",
        "    s = s[np.argsort(s.imag)]\n    unit, table =",
    ),
    "negative frequencies are taken as positive": (
        VF,
        "x, w = s / unit,",
        "x, w = 1j * np.abs(s) / unit,",
    ),
    "a sample at DC is moved to a small frequency": (
        VF,
        "x, w = s / unit,",
        "x, w = np.where(s == 0, 1e-3j, s / unit),",
    ),
    "the poles come from the first entry alone": (VF, "in table.T:", "in table.T[:1]:"),
    "the entries are unpacked by columns": (
        VF,
        "residues.reshape(order, *values.shape[1:])",
        'residues.reshape(order, *values.shape[1:], order="F")',
    ),
    "the network is taken to be reciprocal": (
        VF,
        "    unit, table =",
        "    if values.ndim == 3 and values.shape[1] == values.shape[2]:\n"
        "        values = (values + values.mT) / 2\n    unit, table =",
    ),
    "the weights are squared": (VF, "is None else weights", "is None else weights**2"),
    "the last fit of the residues has no weights": (
        VF,
        "    found = solved(w[:, None] * basis",
        "    w = np.ones(len(s))\n    found = solved(w[:, None] * basis",
    ),
    "a constant is fitted and then dropped": (
        VF,
        "    unit, table =",
        "    if strictly_proper:\n"
        "        return fit_order(s, values, order, real, stable, False) | {'constant': 0}\n"
        "    unit, table =",
    ),
    "the iteration ends after one step": (VF, "STEPS = 20", "STEPS = 1"),
    "a long sweep is thinned out": (
        VF,
        "    unit, table =",
        "    s, values = s[:: 1 + len(s) // 500], values[:: 1 + len(s) // 500]\n    unit, table =",
    ),
    "Q is limited to 10,000": (
        VF,
        "poles = -np.abs(poles.real) + 1j",
        "poles = -np.maximum(np.abs(poles.real), poles.imag / 2e4) + 1j",
    ),
    "the normal equations are solved": (
        VF,
        "np.linalg.lstsq(stacked(matrix / lengths), stacked(right), rcond=None)[0]",
        "np.linalg.pinv((a := stacked(matrix / lengths)).T @ a) @ a.T @ stacked(right)",
    ),
    "the stated error is a root mean square": (
        VF,
        '"error": errors.max(), "converged": errors.max() <= tol',
        '"error": (rms := np.mean(errors**2) ** 0.5), "converged": rms <= tol',
    ),
    "the tolerance of AAA is absolute": (AAA, "tol * np.abs(table).max()", "tol"),
    "the value at a node is 0/0": (AAA, "    values[rows] = table[columns]\n", ""),
    "real points make the values real": (
        AAA,
        "table[first].astype(complex)",
        "table[first] if np.iscomplexobj(s) else table[first].real",
    ),
    "the singular vector is not conjugated": (AAA, "[2][-1].conj()", "[2][-1]"),
    "the pencil of the roots is not scaled": (
        AAA,
        "coefficients / np.abs(coefficients).max(), 1",
        "coefficients, 1",
    ),
    "roots above 1e10 count as infinite": (
        AAA,
        "found[np.isfinite(found)]",
        "found[np.abs(found) < 1e10 / unit]",
    ),
    "AAA stops at 25 nodes": (AAA, "MOST_NODES = 100", "MOST_NODES = 25"),
    "a point near a node counts as the node": (
        AAA,
        "points[:, None] == nodes",
        "np.abs(points[:, None] - nodes) < 1e-8",
    ),
    "passivity is tested on a grid": (
        NET,
        "np.clip([*band, *crossings], *band)",
        "np.linspace(*band, 1000)",
    ),
    "the gain is the largest eigenvalue": (
        NET,
        "np.linalg.norm(values, 2, axis=(1, 2))",
        "np.abs(np.linalg.eigvals(values)).max(axis=1)",
    ),
    "the Hermitian part is the real part": (NET, "values + values.conj().mT", "2 * values.real"),
    "the step response lacks the constant": (
        NET,
        "residues, 1) + D\n    return {",
        "residues, 1)\n    return {",
    ),
    "the reference impedance is not conjugated": (NET, "G + G.conj()", "G + G"),
}
