"""The design of the published validation: 100 epochs each of wake, slow-wave sleep and REM."""

from collections.abc import Sequence

import numpy as np

from scorer.validation.staging import StagePairs

EPOCHS_PER_CLASS = 100
PUBLISHED = {
    "W": {"sensitivity": 0.918, "specificity": 0.911, "hard_auc": 0.914},
    "N3": {"sensitivity": 0.892, "specificity": 0.654, "hard_auc": 0.773},
    "R": {"sensitivity": 0.827, "specificity": 0.539, "hard_auc": 0.684},
}
"""What the method's authors report for 40 patients. REM's sensitivity follows from their mean."""


def sample_epochs(nights: Sequence[StagePairs], seed: int) -> list[StagePairs]:
    """The nights cut down to a sample of reference epochs, each weighing one.

    A class with too few epochs gives all that it has. The sample depends on the reference and the
    seed alone, so every scorer is judged on the same epochs.
    """
    generator = np.random.default_rng(seed)
    chosen: list[list[int]] = [[] for _ in nights]
    for name in PUBLISHED if nights else ():
        epochs = [np.unique(night.reference_epoch[night.is_class(name)]) for night in nights]
        owners = np.repeat(np.arange(len(nights)), [each.size for each in epochs])
        drawn = generator.choice(owners.size, min(EPOCHS_PER_CLASS, owners.size), replace=False)
        for owner, epoch in zip(owners[drawn], np.concatenate(epochs)[drawn], strict=True):
            chosen[owner].append(epoch)
    return [_only(night, epochs) for night, epochs in zip(nights, chosen, strict=True)]


def _only(night: StagePairs, epochs: Sequence[int]) -> StagePairs:
    rows = np.flatnonzero(np.isin(night.reference_epoch, epochs))
    epoch, seconds = night.reference_epoch[rows], night.seconds[rows]
    return night.select(rows, seconds / np.bincount(epoch, seconds)[epoch])
