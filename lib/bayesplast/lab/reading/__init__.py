"""From a machine's export to a specimen: find the table, then its names, units and geometry."""

from .reader import read

__all__ = ["read"]
