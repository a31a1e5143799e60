"""Sleep scoring: facts per epoch, staging, hypnogram files, metrics and the simulator."""
