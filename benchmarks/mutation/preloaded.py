"""What takes long to load, once for all mutants. It must not import the fast code."""

from importlib import import_module

from poleproof import oracle

for library in ("control", "hypothesis", "pymor.models.iosys", "scipy.signal", "skrf"):
    import_module(library)

CASES = {case.id: case for case in oracle.load_corpus()}
