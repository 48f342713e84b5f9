"""Capture-recapture: the deaths that every list missed."""

from estimation.methods.capture.strata import COUNTS, SHOWN, StratifiedEstimate

__all__ = ["COUNTS", "SHOWN", "StratifiedEstimate"]
