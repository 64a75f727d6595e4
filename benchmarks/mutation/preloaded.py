"""What takes long to load, once for all mutants. It must not import the fast code."""

import os
from importlib import import_module

from runner import FRESH

from poleproof import oracle

for library in ("control", "hypothesis", "pymor.models.iosys", "scipy.signal", "skrf"):
    import_module(library)

CASES = {
    kind: {case.id: case for case in oracle.load_corpus(folder)}
    for kind, folder in (("corpus", None), ("fresh", os.environ[FRESH]))
}
