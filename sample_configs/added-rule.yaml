# A clinician's own rules, for a patient who shows fast activity, and no rhythm, when awake.
# `somnorules rules` lists the facts, findings and thresholds that a rule may name.
version: 1

thresholds:
  stage3_percent: 25    # any threshold, by name

rules:
  disable: []           # ids of rules to switch off
  add:
    # A finding is a step in the reasoning, which other rules use like a flag.
    - id: my.fast_eeg
      says: Fast activity fills much of the epoch, with no sign of sleep.
      if:
        - beta_index > 30
        - spindles == 0
        - k_complexes == 0
      then: {finding: my_fast_eeg}

    # Of the stage rules that match, the one of the highest priority decides.
    - id: my.fast_wake
      says: In this patient, fast activity with a tense chin or after wake means wake.
      source: Seen on video
      priority: 85
      confidence: 0.8
      if:
        - my_fast_eeg
        - any: [chin_tone > 3, previous_stage == W]
      then: W
