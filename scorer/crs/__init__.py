"""Cardiorespiratory synchronism."""
