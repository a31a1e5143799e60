# Every key of format 1, which has no need of `version`.
background: {frequency_hz: 6.0, amplitude_uv: 15}
nystagmus: true
trismus: false
tics: false
diagnosis: UWS
crs_r: 6
lights: {off_s: 30, on_s: 690}
channels:
  ECG: {role: ecg, unit: uV, gain: 2, invert: true}
preset: default
thresholds: {stage3_percent: 25, spindle_min_s: 0.4}
rules:
  disable: [S3.low_waves]
  add:
    - id: my.fast_eeg
      if: [beta_index > 30, spindles == 0]
      then: {finding: my_fast_eeg}
    - id: my.first_wake
      says: The first epoch, or a fast EEG, is wake.
      source: The ward
      priority: 85
      confidence: 0.8
      if:
        - any: [my_fast_eeg, unknown previous_stage]
      then: W
