# Stage rules of both rule sets, written with R&K stages. The highest priority that matches decides.
#
# Priorities: 100 no signal, 90 movement, 80 wake, 70 slow-wave sleep, 60 REM sleep, 50 stage 2,
# 40 stage 2 by context, 20 wake by context, 10 stage 1, 0 the fallback.

- id: unscored.artifact
  says: Artifact that goes on for minutes is a fault of the leads, and no stage can be given.
  source: This project
  priority: 100
  if: [hidden, movement_min > movement_limit_min]
  then: "?"

- id: W.movement
  says: An epoch hidden by movement, with wake on both sides, is wake.
  source: R&K 1968, movement time
  priority: 94
  confidence: 0.9
  if: [hidden]
  then: W

- id: unscored.no_eeg
  says: Without a usable EEG there is no stage.
  source: This project
  priority: 90
  if: [usable_percent < usable_min_percent]
  then: "?"

- id: W.rhythm
  says: The waking rhythm for over half the epoch means wake.
  source: R&K 1968, stage W
  priority: 84
  if: [waking_index > wake_percent, not slowed]
  then: W

- id: W.tone
  says: An activated EEG with tense muscles, or a restless one, means wake.
  source: R&K 1968, stage W
  priority: 83
  if:
    - any:
        - restless
        - all:
            - activated
            - any: [high_tone, tense_scalp]
  then: W

- id: W.eyes
  says: A low-voltage EEG with blinks or quick glances and a high chin tone means wake.
  source: R&K 1968, stage W
  priority: 82
  if:
    - low_voltage
    - high_tone
    - any: [blinks >= 2, rems >= 2]
  then: W

- id: W.activated
  says: >-
    An activated EEG with a good deal of the waking rhythm means wake. REM sleep has such runs too,
    so it ends only if the tone rises.
  source: This project
  priority: 81
  if:
    - activated
    - waking_index >= some_rhythm_percent
    - any: [previous_stage != R, unknown previous_stage, nystagmus, not tone_fits_rem]
  then: W

- id: W.still_tense
  says: >-
    Nobody falls straight from wake into stage 2 or 3 with a tense scalp and no spindle: such waves
    are blinks and sway.
  source: This project
  priority: 80
  confidence: 0.8
  if:
    - previous_stage == W
    - tense_scalp
    - any: [spindles == 0, sigma_beta_db < spindling_db]
    - slow_wave_percent <= stage4_percent
  then: W

- id: S3.continues
  says: Slow-wave sleep goes on through an epoch that falls a little short of the slow waves needed.
  source: This project
  priority: 69
  confidence: 0.7
  if: [previous_stage in S3 S4, deeply_slowed, slow_wave_percent >= stage3_stay_percent]
  then: S3

- id: S3.low_waves
  says: An EEG made of slow waves is slow-wave sleep, even where lead or gain keeps them low.
  source: This project
  priority: 70
  confidence: 0.7
  if: [deeply_slowed, slow_theta_db >= slow_alone_db, delta_beta_db >= deep_db]
  then: S3

- id: R.eyes
  says: Rapid eye movements with a low-voltage mixed EEG and the lowest tone mean REM sleep.
  source: R&K 1968, stage REM
  priority: 64
  if:
    - rem_signs
    - any:
        - after_nrem
        - previous_stage == R
        - all: [stretch_rems >= rem_burst, not activated]
  then: R

- id: R.starts
  says: REM sleep reaches back from its eye movements to the last sign of stage 2 or fall in tone.
  source: R&K 1968, start of REM
  priority: 63
  confidence: 0.9
  if:
    - rem_ahead
    - any:
        - after_nrem
        - all: [stretch_rems >= rem_burst, not activated]
  then: R

- id: R.continues
  says: REM sleep goes on until wake, a lasting rise in tone or a sign of stage 2.
  source: R&K 1968, continuation of REM
  priority: 61
  confidence: 0.9
  if:
    - previous_stage == R
    - tone_fits_rem
    - not stage2_sign
    - any: [low_voltage, known rem_like_min]
    - known rems
    - not nystagmus
  then: R

- id: R.nystagmus
  says: >-
    With nystagmus, REM sleep is known by its EEG and by atonia that grow out of NREM sleep, and not
    by the eyes.
  source: Published method, facts of the patient
  priority: 61
  confidence: 0.8
  if:
    - nystagmus
    - rem_like
    - not activated
    - chin_rise <= atonia_rise
    - rem_like_min >= nystagmus_stretch_min
    - after_nrem
  then: R

- id: R.by_eeg
  says: >-
    Where eye movements cannot tell (no EOG, or nystagmus), a long REM-like stretch that grows out
    of NREM sleep is taken for REM sleep.
  source: This project
  priority: 60
  confidence: 0.6
  if:
    - any: [unknown rems, nystagmus]
    - long_rem_like
    - after_nrem
  then: R

- id: R.continues_by_eeg
  says: With no EOG, REM sleep goes on while the EEG stays low, the tone low and stage 2 absent.
  source: R&K 1968, continuation of REM
  priority: 59
  confidence: 0.6
  if:
    - previous_stage == R
    - unknown rems
    - low_voltage
    - tone_fits_rem
    - not stage2_sign
  then: R

- id: R.by_atonia
  says: >-
    A long REM-like stretch that grows out of NREM sleep, with the chin tone well under that of
    NREM sleep, is taken for REM sleep though the EOG shows no eye movement.
  source: This project
  priority: 59
  confidence: 0.5
  if: [rem_like, chin_rise <= atonia_rise, long_rem_like, after_nrem]
  then: R

- id: S2.spindle
  says: A spindle or K-complex means stage 2, unless slow waves make it stage 3.
  source: R&K 1968, stage 2
  priority: 50
  if: [stage2_sign]
  then: S2

- id: S1.lightened
  says: A fall to a low-voltage, faster EEG ends stage 2, as an arousal does.
  source: This project
  priority: 43
  confidence: 0.8
  if: [previous_stage in S2 S3 S4, low_voltage, lightened]
  then: S1

- id: W.continues
  says: >-
    Wake goes on while the EEG stays activated, the scalp stays tense, or a light EEG keeps the
    waking rhythm or the sway of an awake person.
  source: This project
  priority: 22
  confidence: 0.8
  if:
    - previous_stage == W
    - any:
        - activated
        - tense_scalp
        - all: [lightened, waking_index >= some_rhythm_percent]
        - all: [lightened, slow_theta_db >= slow_dominance_db]
  then: W

- id: W.no_sleep
  says: With no NREM sleep near, an EEG without a sleep pattern is taken for wake.
  source: This project
  priority: 20
  confidence: 0.5
  if: [not near_sleep]
  then: W

- id: S1.low_voltage
  says: A low-voltage mixed EEG, with the waking rhythm in under half of it, means stage 1.
  source: R&K 1968, stage 1
  priority: 10
  if:
    - any: [low_voltage, slow_eye_percent >= rolling_eyes_percent]
  then: S1

- id: S1.fallback
  says: Sleep with no sign of another stage is stage 1.
  source: R&K 1968, stage 1
  priority: 0
  confidence: 0.6
  if: []
  then: S1
