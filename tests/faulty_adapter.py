"""An adapter for the copy of the fast code in the folder that its argument names."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import poleproof
from poleproof.cli import main

if __name__ == "__main__":
    spec = spec_from_file_location("poleproof.fast", Path(sys.argv[1], "__init__.py"))
    poleproof.fast = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(poleproof.fast)
    main(["serve", "fast"])
