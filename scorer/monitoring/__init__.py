"""Bedside monitors: anesthesia depth and brain state."""
