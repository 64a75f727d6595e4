"""Tables of samples, as people save them (docs/formats.md).

Start with `reading`. A text falls into `sections`, and each becomes a `grid` of `cells`. The
`header` and the caller say what the `columns` hold. Those pair up into `responses`, and `assembly`
makes the network.
"""
