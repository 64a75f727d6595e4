"""What all methods share: arrays, samples, linear algebra, roots and tests against noise.

Start with `arrays`, which checks every argument, and `samples`, which sorts them.
"""
