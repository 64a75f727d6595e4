"""The result files of circuit simulators and network analysers (docs/formats.md).

`raw`, `citi` and `mdif` each turn a file into runs of named complex traces.
"""
