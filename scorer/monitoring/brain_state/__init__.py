"""The bispectral index of brain state, against the patient's own baseline."""
