# Where AASM differs from Rechtschaffen and Kales. The priorities are listed in common.yaml.

- id: N3.slow_waves
  says: Slow waves over the frontal leads in a fifth of the epoch or more mean N3.
  source: AASM, stage N3
  priority: 71
  if:
    - frontal_slow_wave_percent >= stage3_percent
    - deeply_slowed
    - any: [slow_waves_rule, frontal_slow_wave_percent >= stage3_sure_percent]
  then: N3

- id: N1.arousal
  says: Any arousal ends N2 until the next spindle or K-complex.
  source: AASM, stage N2
  priority: 42
  confidence: 0.8
  if: [previous_stage in N2 N3, arousal_since_sign]
  then: N1

- id: N2.continues
  says: N2 goes on, however long, until an arousal or another stage ends it.
  source: AASM, stage N2
  priority: 41
  confidence: 0.9
  if: [previous_stage in N2 N3]
  then: N2
