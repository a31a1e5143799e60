"""Simulated polysomnograms with known stages and events. They test logic, never accuracy."""

from scorer.sleep.simulator.night import SimulatedNight, simulate_night
from scorer.sleep.simulator.patient import SimulatedPatient

__all__ = ["SimulatedNight", "SimulatedPatient", "simulate_night"]
