"""`poleproof.fast` as an implementation: a function for each operation."""

# ruff: noqa: F403
from .doublets import *
from .fitting import *
from .foster import *
from .loewner import *
from .models import *
from .parametric import *
from .sampling import *
from .stability import *
