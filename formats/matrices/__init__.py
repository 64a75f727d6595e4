"""State-space models in .mat and .npz files (docs/formats.md).

Start with `system`, which checks the matrices that `mat` and `npz` unpack. `sampling` turns them
into a network.
"""
