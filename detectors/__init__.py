"""Signal detectors: arrays in, events and indices out. Internal; use `scorer`."""
