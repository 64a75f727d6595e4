"""The families that take the basic operations across their whole range (JDG-23).

Each of the `settings` departs from a plain problem in one or two ways. So a failure points to its
cause, and a library that declines one kind of input still meets the others.
"""

from . import functions, models, passivity, sampled

DRAWN = (models, sampled, functions, passivity)
