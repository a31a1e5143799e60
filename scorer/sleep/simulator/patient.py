"""Who is simulated."""

from dataclasses import dataclass

from scorer.errors import InputError

HEALTHY_HZ = 10.0
HEALTHY_UV = 40.0
_RANGES = {"background_hz": (3.0, 13.0), "background_uv": (5.0, 100.0)}


@dataclass(frozen=True)
class SimulatedPatient:
    """A healthy young adult by default. The traits combine freely."""

    background_hz: float = HEALTHY_HZ
    background_uv: float = HEALTHY_UV
    """The waking rhythm over the occiput, peak to peak."""
    nystagmus: bool = False
    trismus: bool = False
    tics: bool = False
    sleeps: bool = True
    has_spindles: bool = True
    has_rem: bool = True

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"Cannot simulate {name} = {getattr(self, name)}: give {low:g} to {high:g}."
                )

    @property
    def speed(self) -> float:
        """How fast the cortical rhythms run, against a healthy adult's."""
        return self.background_hz / HEALTHY_HZ

    @property
    def voltage(self) -> float:
        """The size of the rest of the EEG, which an injury lowers less than the waking rhythm."""
        return float((self.background_uv / HEALTHY_UV) ** 0.5)

    @property
    def injured(self) -> bool:
        """Whether there is a sign of brain injury, and so broken sleep with no regular cycle."""
        return self.background_hz < 8 or self.nystagmus or self.trismus or self.tics
