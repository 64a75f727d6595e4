"""Tables of samples, as people save them (docs/formats.md).

Start with `reading`. The text becomes a `grid` of `cells`, the `header` says what each column
holds, and columns pair up into `responses`.
"""
