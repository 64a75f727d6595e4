"""Operations."""

from poleproof.oracle.operations.base import Operation

OPERATIONS: tuple[Operation, ...] = ()
