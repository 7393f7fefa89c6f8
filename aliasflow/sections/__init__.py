"""Inside arrays and records: which elements loops and callees access, and in what order."""

from aliasflow.sections.call_offsets import CallOffsets, Meeting
from aliasflow.sections.filling import Filling
from aliasflow.sections.unwritten import UnwrittenRead, unwritten_reads

__all__ = ["CallOffsets", "Filling", "Meeting", "UnwrittenRead", "unwritten_reads"]
