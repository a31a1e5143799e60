usable_percent: {kind: number, scope: epoch, unit: "%", spread: 2, meaning: Share of the epoch with a usable EEG lead}
movement_percent: {kind: number, scope: epoch, unit: "%", spread: 5, meaning: Share of the epoch hidden by movement}
waking_index: {kind: number, scope: epoch, unit: "%", spread: 8, meaning: Time filled by the patient's waking rhythm}
delta_index: {kind: number, scope: epoch, unit: "%", spread: 8, meaning: Time filled by delta rhythm}
theta_index: {kind: number, scope: epoch, unit: "%", spread: 8, meaning: Time filled by theta rhythm}
alpha_index: {kind: number, scope: epoch, unit: "%", spread: 8, meaning: Time filled by alpha rhythm}
beta_index: {kind: number, scope: epoch, unit: "%", spread: 8, meaning: Time filled by beta rhythm}
slow_wave_percent: {kind: number, scope: epoch, unit: "%", spread: 4, meaning: Time filled by slow waves}
spindles: {kind: number, scope: epoch, unit: count, spread: 0.3, meaning: Sleep spindles}
k_complexes: {kind: number, scope: epoch, unit: count, spread: 0.3, meaning: K-complexes}
rems: {kind: number, scope: epoch, unit: count, spread: 0.3, meaning: Rapid eye movements}
chin_uv: {kind: number, scope: epoch, unit: µV, spread: 1, meaning: Tonic chin EMG}
chin_tone: {kind: number, scope: epoch, unit: ratio, spread: 0.2, meaning: Chin tone against the lowest of the recording}
eeg_uv: {kind: number, scope: epoch, unit: µV, spread: 3, meaning: EEG amplitude}
eog_uv: {kind: number, scope: epoch, unit: µV, spread: 3, meaning: EOG amplitude}
previous_stage: {kind: stage, scope: context, unit: stage, meaning: Stage of the epoch before}
stage2_gap_min: {kind: number, scope: context, unit: min, spread: 0.5, meaning: Length of the gap between two signs of stage 2 in which the epoch lies}
nystagmus: {kind: flag, scope: patient, unit: yes/no, meaning: The patient has nystagmus}
trismus: {kind: flag, scope: patient, unit: yes/no, meaning: The patient has trismus}
tics: {kind: flag, scope: patient, unit: yes/no, meaning: The patient has tics}
background_hz: {kind: number, scope: patient, unit: Hz, spread: 0.3, meaning: Frequency of the waking rhythm}
background_uv: {kind: number, scope: patient, unit: µV, spread: 2, meaning: Peak-to-peak amplitude of the waking rhythm}
