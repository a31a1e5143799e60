"""Depth of anesthesia from one frontal EEG lead."""
