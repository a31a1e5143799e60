- id: unscored.no_eeg
  says: Without a usable EEG there is no stage.
  source: This project
  priority: 100
  if: [usable_percent < usable_min_percent]
  then: "?"
- id: W.rhythm
  says: The waking rhythm for over half the epoch means wake.
  source: R&K 1968, stage W
  priority: 80
  if: [waking_index > wake_percent]
  then: W
- id: S3.slow_waves
  says: Slow waves in a fifth of the epoch mean stage 3.
  source: R&K 1968, stage 3
  priority: 70
  if: [slow_wave_percent >= stage3_percent]
  then: S3
- id: R.eyes
  says: Rapid eye movements with the lowest chin tone mean REM sleep.
  source: R&K 1968, stage REM
  priority: 60
  if: [rems >= 1, atonia, not nystagmus]
  then: R
- id: S2.spindle
  says: A spindle or K-complex means stage 2.
  source: R&K 1968, stage 2
  priority: 50
  if: [stage2_sign]
  then: S2
- id: S1.fallback
  says: With no sign of another stage, it is stage 1.
  source: R&K 1968, stage 1
  priority: 0
  confidence: 0.6
  if: []
  then: S1
