"""State-space models and samples in .mat and .npz files (docs/formats.md).

Start with `system`, which checks the matrices that `mat`, `hdf5` and `npz` unpack, each as a
`variable`. `sampling` turns them into a network, and `responses` reads a file that holds samples.
"""
