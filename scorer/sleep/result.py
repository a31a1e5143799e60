"""A scored night."""

import operator
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rules.base import KnowledgeBase
from rules.errors import RuleError
from rules.profile import PATIENT_FLAGS, Profile
from rules.stages import stage_concluded, stages_meant
from scorer.errors import InputError
from scorer.sleep.explanation import Explanation, explain_epoch
from scorer.sleep.hypnogram import Hypnogram, five_stage
from scorer.sleep.measurements import Measurements
from scorer.sleep.metrics import sleep_metrics
from scorer.sleep.patterns import sleep_patterns
from scorer.sleep.profile import Patient, as_profile, knowledge_for, measure_settings
from scorer.sleep.second_opinion import SecondOpinion, require_yasa
from scorer.sleep.staging import Staging, stage_night
from scorer.sleep.staging_warnings import staging_warnings
from scorer.version import __version__

if TYPE_CHECKING:
    import yasa


@dataclass(frozen=True, eq=False, repr=False)
class SleepResult:
    """A night's stages with their reasons. Epochs count from 1. Treat its tables as read-only."""

    measurements: Measurements
    profile: Profile
    knowledge: KnowledgeBase
    """The rules and thresholds that were in force."""
    staging: Staging
    second_opinion: SecondOpinion | None = None
    corrections: Mapping[int, str] = field(default_factory=dict)
    """The stages that a reviewer gave or confirmed, by epoch."""
    correction_notes: tuple[str, ...] = ()
    """What of the corrections did not carry over exactly."""
    measured_by: str = __version__
    staged_by: str = __version__

    def __repr__(self) -> str:
        return f"<SleepResult {self.measurements.recording.name}: {len(self.epochs)} epochs>"

    @cached_property
    def automatic(self) -> Hypnogram:
        """The stages that the rules gave."""
        stated, marked = self.profile.lights, self.measurements.recording
        return Hypnogram(
            self.staging.stages,
            float(self.measurements.settings.epoch_s),
            lights_off_s=marked.lights_off_s if stated.off_s is None else stated.off_s,
            lights_on_s=marked.lights_on_s if stated.on_s is None else stated.on_s,
        )

    @cached_property
    def hypnogram(self) -> Hypnogram:
        """The stages, with any corrections."""
        stages = (self.corrections.get(n, stage) for n, stage in enumerate(self.staging.stages, 1))
        return replace(self.automatic, stages=tuple(stages))

    @cached_property
    def epochs(self) -> pd.DataFrame:
        """The table of `hypnogram.csv`: each epoch's stage, rule, confidence and scores."""
        times = self.facts[["epoch", "onset_s", "duration_s"]]
        epochs = pd.concat([times, self.staging.decisions], axis=1)
        if self.corrections:
            epochs["automatic_stage"] = epochs["stage"]
            epochs["stage"] = self.hypnogram.stages
            epochs["corrected"] = epochs["stage"] != epochs["automatic_stage"]
            epochs["reviewed"] = epochs["epoch"].isin(list(self.corrections))
        if self.second_opinion is not None:
            epochs["second_opinion"] = self.second_opinion.hypnogram.stages
            epochs["differs"] = self.second_opinion.differs(self.hypnogram)
        return epochs

    @cached_property
    def facts(self) -> pd.DataFrame:
        """The table of `facts.csv`: everything that the rules saw, and their findings."""
        numbers = pd.DataFrame({"epoch": range(1, len(self.staging.facts) + 1)})
        return pd.concat([numbers, self.staging.facts], axis=1)

    @property
    def events(self) -> pd.DataFrame:
        """The table of `events.csv`: spindles, slow waves, eye movements and the rest."""
        return self.measurements.events

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """The sleep metrics of `hypnogram`; None where one is undefined."""
        start, stages = self.measurements.recording.start, self.knowledge.stages
        return sleep_metrics(self.hypnogram, self.events, start, facts=self.facts, stage_set=stages)

    @cached_property
    def patterns(self) -> dict[str, Any]:
        """Which sleep patterns were found at all."""
        return sleep_patterns(self.hypnogram, self.events, self.facts)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of this result should know, a sentence or two each."""
        staging = staging_warnings(self.staging, self.knowledge, self.profile)
        if self.measured_by != self.staged_by:
            staging.append(
                f"The signal was measured by somnorules {self.measured_by} and staged by "
                f"{self.staged_by}, whose rules may need other facts. Score the recording again."
            )
        opinion = self.second_opinion.warnings if self.second_opinion else ()
        every = (*self.measurements.warnings, *staging, *self.metrics["warnings"], *opinion)
        return tuple(dict.fromkeys((*every, *self.correction_notes)))

    @property
    def not_judged(self) -> tuple[str, ...]:
        """What the montage gave no means to judge, a sentence each."""
        return self.measurements.not_judged

    def explain(self, epoch: int, *, full: bool = False) -> Explanation:
        """Why the epoch has its stage. Print it, or read its fields. `full` omits no test."""
        return explain_epoch(self, self._epoch_number(epoch), full=full)

    def needs_measuring(self, profile: Patient) -> bool:
        """Whether the profile changes the background, the channels or a detector threshold."""
        profile, settings = as_profile(profile), self.measurements.settings
        same_channels = profile.channel_settings == self.profile.channel_settings
        return not same_channels or measure_settings(profile, settings.epoch_s) != settings

    def restage(self, profile: Patient, rules: str | None = None) -> "SleepResult":
        """The same measurements under another whole profile or rule set. Corrections stay."""
        rules = rules or self.knowledge.rule_set
        profile = as_profile(profile, rules)
        if self.needs_measuring(profile):
            raise InputError(
                f"{self.measurements.recording.name} was measured with another background, other "
                "channels or other detector thresholds than this profile has. Score the recording "
                "again with it."
            )
        staged = stage_measurements(self.measurements, profile, rules)
        staged = replace(staged, second_opinion=self.second_opinion, measured_by=self.measured_by)
        return staged.with_corrections(self.corrections, self.correction_notes)

    def with_corrections(
        self, corrections: Mapping[int, str], notes: Sequence[str] = ()
    ) -> "SleepResult":
        """This night with a reviewer's stages by epoch, in place of any earlier corrections."""
        stages = {}
        for epoch, stage in corrections.items():
            number, rule_set = self._epoch_number(epoch), self.knowledge.rule_set
            try:
                meant = stages_meant(str(stage), rule_set)
            except RuleError as error:
                raise InputError(f"The correction of epoch {epoch}: {error.cause}") from None
            # N3 leaves the choice between S3 and S4 to the rules.
            automatic = self.automatic.stages[number - 1]
            stages[number] = automatic if automatic in meant else stage_concluded(stage, rule_set)
        return replace(
            self, corrections=dict(sorted(stages.items())), correction_notes=tuple(notes)
        )

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the result files, in place of an earlier result in the folder."""
        from scorer.sleep.result_files import save_result

        return save_result(self, Path(folder), report=report)

    def to_yasa(self) -> "yasa.Hypnogram":
        """The hypnogram in YASA's five stages; movement time is ART, and `?` is UNS."""
        require_yasa()
        import yasa

        names = {"MT": "ART", "?": "UNS"}
        stages = [names.get(stage, five_stage(stage)) for stage in self.hypnogram.stages]
        return yasa.Hypnogram(
            stages, n_stages=5, freq=f"{self.hypnogram.epoch_s:g}s", scorer="somnorules"
        )

    def _epoch_number(self, epoch: Any) -> int:
        count = len(self.staging.decisions)
        if not hasattr(epoch, "__index__") or not 1 <= operator.index(epoch) <= count:
            name = self.measurements.recording.name
            raise InputError(f"{name} has no epoch {epoch!r}. Give a number from 1 to {count}.")
        return operator.index(epoch)


def stage_measurements(measurements: Measurements, profile: Profile, rules: str) -> SleepResult:
    """Stage a night that was measured with this profile's `measure_settings`."""
    knowledge = knowledge_for(profile, rules)
    facts = measurements.facts.assign(
        **{flag: getattr(profile, flag) for flag in PATIENT_FLAGS},
        background_hz=measurements.background.frequency_hz,
        background_uv=measurements.background.amplitude_uv,
    )
    return SleepResult(measurements, profile, knowledge, stage_night(facts, knowledge))
