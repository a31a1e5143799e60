"""Hypnograms in the layouts that laboratories and archives use."""

from scorer.sleep.hypnogram_files.edf import write_stages_edf
from scorer.sleep.hypnogram_files.reader import HypnogramFile, read_hypnogram, read_hypnogram_file
from scorer.sleep.hypnogram_files.words import parse_codes

__all__ = [
    "HypnogramFile",
    "parse_codes",
    "read_hypnogram",
    "read_hypnogram_file",
    "write_stages_edf",
]
