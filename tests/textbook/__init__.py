"""Plain implementations of the basic operations, as an outsider would write them from the spec.

They use NumPy and SciPy alone. `bugs` lists mistakes to plant in them.
"""
