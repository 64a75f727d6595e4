"""Doublet removal, and the audit of a model."""

from . import audits, basic, evidence, printed_samples

DRAWN = (basic, evidence, audits, printed_samples)
FIXED = (basic, evidence, audits)
