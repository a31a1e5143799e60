"""The peer of `speed.py`: YASA reads a night, stages it and detects its events."""

import re
import sys

import mne
import yasa


def main(path: str) -> None:
    """Staging, spindles and slow waves on the six EEG leads, and eye movements on the EOG."""
    raw = mne.io.read_raw_edf(path, preload=True, verbose=False)
    eeg, eog, emg, [central] = (
        [name for name in raw.ch_names if re.search(pattern, name)]
        for pattern in (r"\b[FCO][1-4]\b", "EOG|LOC|ROC", "EMG|[Cc]hin", r"\bC3\b")
    )
    yasa.SleepStaging(raw, eeg_name=central, eog_name=eog[0], emg_name=emg[0]).predict()
    rate_hz, eeg_uv = raw.info["sfreq"], raw.get_data(eeg, units="uV")
    yasa.spindles_detect(eeg_uv, rate_hz, ch_names=eeg)
    yasa.sw_detect(eeg_uv, rate_hz, ch_names=eeg)
    yasa.rem_detect(*raw.get_data(eog, units="uV"), rate_hz)


if __name__ == "__main__":
    main(sys.argv[1])
