"""Recordings: readers, units, montage and signal quality."""
