# Findings: what a reader notes about an epoch before naming its stage. Both rule sets use them.

# The EEG background

- id: eeg.hidden
  says: Movement hides over half of the epoch.
  source: R&K 1968, movement time
  if: [movement_percent > movement_limit_percent]
  then: {finding: hidden}

- id: eeg.like_own_sleep
  says: Theta over beta is as in this patient's stage 2, where drugs may keep beta high.
  source: This project
  if: [theta_beta_change_db > like_sleep_change_db]
  then: {finding: like_own_sleep}

- id: eeg.lightened
  says: There is less theta for the beta than in this patient's stage 2.
  source: This project
  if: [theta_beta_change_db <= lightened_change_db]
  then: {finding: lightened}

- id: eeg.spindling
  says: Several spindles lift the whole spindle band, which stray detections do not.
  source: This project
  if: [spindles >= 2, sigma_beta_db >= spindling_db]
  then: {finding: spindling}

- id: eeg.restless
  says: A lighter EEG with a tense scalp or movement is restless; its large waves are blinks and sway.
  source: This project
  if:
    - lightened
    - not spindling
    - any:
        - tense_scalp
        - movement_percent >= restless_percent
        - all:
            - movements >= 1
            - any: [previous_stage != R, unknown previous_stage]
  then: {finding: restless}

- id: eeg.slowed
  says: The EEG is slowed as in NREM sleep, with delta and theta both far above beta.
  source: This project
  if:
    - not restless
    - any: [theta_beta_db >= slowed_theta_db, like_own_sleep]
    - any:
        - delta_beta_db >= slowed_db
        - all:
            - slow_wave_percent >= stage3_percent
            - any: [delta_beta_db >= slowed_with_waves_db, like_own_sleep]
  then: {finding: slowed}

- id: eeg.activated
  says: The EEG is activated, with little theta for its beta.
  source: This project
  if:
    - not slowed
    - not like_own_sleep
    - any: [theta_beta_db < activated_db, theta_beta_change_db <= activated_change_db]
  then: {finding: activated}

- id: eeg.low_voltage
  says: The EEG is of a lower voltage than in this patient's stage 2.
  source: R&K 1968, stages 1 and REM
  if:
    - any: [slow_wave_percent < low_voltage_slow_percent, not slowed]
    - any:
        - voltage_change_db <= low_voltage_db
        - all: [voltage_around_db <= low_voltage_db, voltage_change_db <= lowish_voltage_db]
  then: {finding: low_voltage}

- id: eeg.low_voltage_alone
  says: With no NREM sleep to compare with, an EEG that is not slowed is of low voltage.
  source: This project
  if: [unknown voltage_change_db, usable_percent >= usable_min_percent, not slowed]
  then: {finding: low_voltage}

# Muscle. With trismus or tics, tone is never taken to be high, and never forbids REM sleep.

- id: tone.chin_high
  says: The chin tone is high.
  source: R&K 1968, stage W
  if:
    - not trismus
    - not tics
    - any:
        - chin_rise >= high_chin_rise
        - all: [unknown chin_rise, chin_tone >= high_chin_tone]
  then: {finding: high_tone}

- id: tone.scalp_high
  says: The scalp muscles are tense, as the EEG shows.
  source: This project
  if:
    - not trismus
    - not tics
    - any:
        - muscle_rise_db >= scalp_muscle_rise_db
        - all: [unknown muscle_rise_db, muscle_theta_db >= scalp_muscle_db]
  then: {finding: tense_scalp}

- id: tone.atonia
  says: The chin tone is at its lowest.
  source: R&K 1968, stage REM
  if:
    - any: [chin_tone <= atonia_tone, chin_rise <= atonia_rise]
  then: {finding: atonia}

- id: tone.fits_rem
  says: The tone is that of REM sleep, by the chin or, with no chin lead, by the scalp.
  source: R&K 1968, stage REM
  if:
    - any:
        - atonia
        - all: [unknown chin_tone, muscle_rise_db <= rem_muscle_rise_db]
        - all: [unknown chin_tone, unknown muscle_rise_db, not tense_scalp]
  then: {finding: tone_fits_rem}

- id: tone.says_nothing
  says: With trismus or tics, the tone cannot forbid REM sleep.
  source: Published method, facts of the patient
  if:
    - any: [trismus, tics]
  then: {finding: tone_fits_rem}

# NREM sleep

- id: nrem.true_waves
  says: Theta has kept pace with the slowing, so the slow waves are sleep and not sweat or sway.
  source: This project
  if: [slowed, not lightened]
  then: {finding: deeply_slowed}

- id: nrem.slow_waves
  says: Slow waves rule a slowed EEG.
  source: This project
  if: [deeply_slowed, slow_theta_db >= slow_dominance_db]
  then: {finding: slow_waves_rule}

- id: nrem.unmistakable
  says: The epoch is NREM sleep beyond doubt. Runs of such epochs show this patient's own sleep.
  source: This project
  if:
    - not hidden
    - any:
        - all:
            - slowed
            - any: [spindles >= 1, k_complexes >= 1, slow_wave_percent >= stage3_percent]
        - all: [slowed, slow_theta_db >= slow_alone_db, delta_beta_db >= deep_db]
        - all:
            - spindles >= 1
            - sigma_beta_db >= spindling_db
            - any: [theta_beta_db >= activated_db, muscle_theta_db < relaxed_scalp_db]
            - waking_index < some_rhythm_percent
  then: {finding: sure_nrem}

- id: nrem.near
  says: Unmistakable NREM sleep is near in time.
  source: This project
  if: [nrem_distance_min <= near_sleep_min]
  then: {finding: near_sleep}

- id: sign.spindle_or_k_complex
  says: A spindle or K-complex, on a background that can be sleep, is a sign of stage 2.
  source: R&K 1968, stage 2
  if:
    - any: [spindles >= 1, k_complexes >= 1]
    - near_sleep
    - not activated
    - not restless
    - not low_voltage
  then: {finding: stage2_sign}

- id: sign.several
  says: In a low-voltage EEG one detection is weak evidence, so it takes more than one.
  source: This project
  if:
    - any:
        - spindling
        - all: [spindles >= 1, k_complexes >= 1]
        - all: [k_complexes >= 2, slowed]
    - near_sleep
    - not activated
    - not restless
  then: {finding: stage2_sign}

- id: sign.slow_waves
  says: Slow waves in a slowed EEG are a sign of stage 2, as K-complexes too close to stand out.
  source: This project
  if: [slowed, not low_voltage, near_sleep, slow_wave_percent >= some_slow_waves_percent]
  then: {finding: stage2_sign}

# REM sleep

- id: rem.like
  says: The epoch could be REM sleep, with a low-voltage mixed EEG, low tone and no sign of stage 2.
  source: R&K 1968, stage REM
  if:
    - low_voltage
    - tone_fits_rem
    - not stage2_sign
    - not tense_scalp
    - not hidden
    - waking_index < some_rhythm_percent
  then: {finding: rem_like}

- id: rem.like_with_eyes
  says: Eye movements lift the voltage of a frontal EEG, so with several and atonia it need not be low.
  source: This project
  if:
    - rems >= 2
    - atonia
    - not nystagmus
    - spindles == 0
    - not slow_waves_rule
    - not tense_scalp
    - voltage_around_db <= lowish_voltage_db
    - waking_index < some_rhythm_percent
  then: {finding: rem_like}

- id: rem.eye_movements
  says: Rapid eye movements in such an epoch are the signs of REM sleep, unless there is nystagmus.
  source: R&K 1968, stage REM
  if: [rem_like, rems >= 1, not nystagmus]
  then: {finding: rem_signs}

- id: rem.long_stretch
  says: The REM-like stretch is long, and nearly free of the waking rhythm.
  source: This project
  if: [rem_like_min >= rem_stretch_min, stretch_waking_percent <= rem_waking_percent]
  then: {finding: long_rem_like}

- id: rem.after_nrem
  says: The REM-like stretch grows out of NREM sleep, where stage 1 would follow wake.
  source: This project
  if:
    - sleep_before_percent >= sleep_before_min_percent
    - wake_before_percent <= wake_before_max_percent
    - any: [not nystagmus, not activated, wake_before_percent <= nystagmus_wake_before_percent]
  then: {finding: after_nrem}
