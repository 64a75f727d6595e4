"""A ladder as a SPICE subcircuit (spec/ladders.md)."""

from collections.abc import Iterable

from poleproof.fast.foster.ladders import Ladder, as_ladder

from .syntax import as_subcircuit_name, comment_lines


def ladder_netlist(ladder: Ladder, name: str = "ladder", comments: Iterable[str] = ()) -> str:
    """The text of a subcircuit that has the ladder's impedance between its pins `in` and `ref`.

    Returns
    -------
    str
        With values in henries and farads. Each of the `comments` is a comment line.

    Examples
    --------
    >>> print(ladder_netlist(Ladder([("C", 1e-12, "shunt"), ("L", 2e-9, "series")], "short")))
    * A lossless ladder, in henries and farads
    .subckt ladder in ref
    C1 in ref 1e-12
    L1 in ref 2e-09
    .ends ladder
    <BLANKLINE>
    """
    ladder, name = as_ladder(ladder), as_subcircuit_name(name)
    lines = comment_lines("A lossless ladder, in henries and farads", comments)
    lines.append(f".subckt {name} in ref")
    node, names, is_short = "in", iter(ladder.names), ladder.termination == "short"
    for number, arm in enumerate(ladder.arms, 1):
        inner = f"n{number}"
        if arm[0].in_series:
            end = "ref" if is_short and number == len(ladder.arms) else inner
            pins, node = [(node, end)] * len(arm), end
        else:
            pins = [(node, inner), (inner, "ref")] if len(arm) == 2 else [(node, "ref")]
        lines += [f"{next(names)} {a} {b} {x.value!r}" for x, (a, b) in zip(arm, pins, strict=True)]
    if is_short and node != "ref":
        lines.append(f"V1 {node} ref 0")
    return "\n".join([*lines, f".ends {name}", ""])
