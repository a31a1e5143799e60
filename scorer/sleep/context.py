"""Facts that look back and ahead."""

from collections.abc import Mapping

import numpy as np
import pandas as pd


def context_facts(
    facts: pd.DataFrame, first_pass: pd.DataFrame, thresholds: Mapping[str, float]
) -> pd.DataFrame:
    """The context of each epoch, from the first pass."""
    sign_s = facts["onset_s"].where(first_pass["stage2_sign"])
    gap_s = sign_s.bfill() - sign_s.ffill() - facts["duration_s"]
    return pd.DataFrame({"stage2_gap_min": np.maximum(gap_s, 0) / 60})
