"""Sequences of R&K stages, in epochs of 30 s."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from scorer.sleep.simulator.patient import SimulatedPatient

EPOCH_S = 30
_CYCLES_A_NIGHT = 5

Bout = tuple[str, float]
"""A stage and its typical length in minutes."""


def draw_stages(
    epochs: int, patient: SimulatedPatient, rng: np.random.Generator
) -> tuple[str, ...]:
    """The start of an endless life: regular nights and days, or an injured brain's naps."""
    if not patient.sleeps:
        return ("W",) * epochs
    bouts = _scattered_sleep(rng) if patient.injured else _nights_and_days(rng)
    return tuple(islice(_epochs(bouts, patient, rng), epochs))


def _epochs(
    bouts: Iterator[Bout], patient: SimulatedPatient, rng: np.random.Generator
) -> Iterator[str]:
    for stage, minutes in bouts:
        count = 1 if stage == "MT" else round(minutes * 60 / EPOCH_S * rng.uniform(0.75, 1.25))
        yield from ["S2" if stage == "R" and not patient.has_rem else stage] * count


def _nights_and_days(rng: np.random.Generator) -> Iterator[Bout]:
    """Cycles of about 90 minutes; slow-wave sleep wanes through the night as REM sleep grows."""
    while True:
        yield from [("W", 11), ("S1", 1.5), ("W", 1), ("S1", 3)]
        for cycle in range(_CYCLES_A_NIGHT):
            pressure = 0.5**cycle
            yield from _nrem(rng, light_min=60 - 42 * pressure, deep_min=36 * pressure**0.8)
            yield from _rem(rng, 34 - 22 * pressure)
            yield from [("W", rng.uniform(1, 6)), ("S1", 3)]
        yield from [("W", 60)] * 16


def _scattered_sleep(rng: np.random.Generator) -> Iterator[Bout]:
    """Sleep of uneven depth between long spells of wake, at any hour. The first has every stage."""
    yield from [("W", 25), ("S1", 4), *_nrem(rng, 22, 18), *_rem(rng, 15)]
    while True:
        yield from [("W", rng.uniform(15, 70)), ("S1", 4)]
        yield from _nrem(rng, rng.uniform(10, 35), rng.uniform(5, 25) * (rng.random() < 0.6))
        if rng.random() < 0.6:
            yield from _rem(rng, rng.uniform(6, 18))


def _nrem(rng: np.random.Generator, light_min: float, deep_min: float) -> Iterator[Bout]:
    yield ("S2", 0.45 * light_min)
    if deep_min > 15:
        yield from [("S3", 0.25 * deep_min), ("S4", 0.65 * deep_min), ("S3", 0.1 * deep_min)]
    elif deep_min > 4:
        yield from [("S3", 0.4 * deep_min), ("S2", 2), ("S3", 0.6 * deep_min)]
    if rng.random() < 0.6:
        yield from [("MT", 0.5), ("S1", 1)]
    yield ("S2", 0.3 * light_min)
    if rng.random() < 0.5:
        yield from [("W", 1), ("S1", 1.5)]
    yield ("S2", 0.25 * light_min)


def _rem(rng: np.random.Generator, minutes: float) -> Iterator[Bout]:
    yield ("R", 0.6 * minutes)
    if minutes > 20 and rng.random() < 0.5:
        yield from [("S1", 1), ("S2", 3)]
    yield ("R", 0.4 * minutes)
