"""Mutants of the fast code, from Cosmic Ray's operators."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from random import Random

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

SOURCE = Path(find_spec("poleproof.fast").origin).parent.resolve()

# The slips that people make. Most of the other operators, such as + to <<, only raise TypeError.
OPERATORS = [
    *(
        f"ReplaceBinaryOperator_{x}"
        for x in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul")
    ),
    *(f"ReplaceComparisonOperator_{x}" for x in ("Lt_GtE", "LtE_Gt", "Gt_LtE", "GtE_Lt")),
    *(f"ReplaceComparisonOperator_{x}" for x in ("Lt_LtE", "LtE_Lt", "Gt_GtE", "GtE_Gt")),
    *(f"ReplaceComparisonOperator_{x}" for x in ("Eq_NotEq", "NotEq_Eq")),
    *(f"ReplaceUnaryOperator_Delete_{x}" for x in ("USub", "Not", "Invert")),
    *(f"Replace{x}" for x in ("TrueWithFalse", "FalseWithTrue", "AndWithOr", "OrWithAnd")),
    "AddNot",
    "NumberReplacer",
    "ReplaceBreakWithContinue",
    "ZeroIterationForLoop",
]


@dataclass(frozen=True)
class Mutant:
    """One file with one change, in the statement that spans `lines`."""

    name: str
    file: str
    lines: range
    source: str
    change: str


def draw(count: int, seed: int) -> list[Mutant]:
    """Every place that an operator fits is as likely as any other."""
    places = defaultdict(list)
    for path in sorted(SOURCE.rglob("*.py")):
        for position, operator, occurrence in _places(path.read_text("utf-8")):
            places[path, position].append((operator, occurrence))
    random, mutants = Random(seed), []
    for path, (line, column) in random.sample(list(places), count):
        operator, occurrence = random.choice(places[path, (line, column)])
        text, file = path.read_text("utf-8"), path.relative_to(SOURCE).as_posix()
        source = mutate_code(text, get_operator(f"core/{operator}")(), occurrence)
        pairs = zip(text.splitlines(), source.splitlines(), strict=False)
        old, new = next(((a, b) for a, b in pairs if a != b), ("", ""))
        name, change = f"{file}:{line}:{column} {operator}", f"{old.strip()}  →  {new.strip()}"
        mutants.append(Mutant(name, file, _statement(text, line), source, change))
    return mutants


def _places(text: str) -> Iterator[tuple[tuple[int, int], str, int]]:
    """All but those in the wording of an error, or in the options of a decorator."""
    skipped = set()
    for node in ast.walk(ast.parse(text)):
        for part in [node] if isinstance(node, ast.Raise) else getattr(node, "decorator_list", []):
            skipped.update(range(part.lineno, part.end_lineno + 1))
    nodes = list(ast_nodes(get_ast(text)))
    for name in OPERATORS:
        operator = get_operator(f"core/{name}")()
        starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
        yield from ((at, name, k) for k, at in enumerate(starts) if at[0] not in skipped)


def _statement(text: str, line: int) -> range:
    """The lines of the innermost statement there, without the block that it opens."""
    statements = (x for x in ast.walk(ast.parse(text)) if isinstance(x, ast.stmt))
    inner = max((x for x in statements if x.lineno <= line <= x.end_lineno), key=lambda x: x.lineno)
    end = inner.body[0].lineno - 1 if hasattr(inner, "body") else inner.end_lineno
    return range(inner.lineno, max(end, line) + 1)
