# A healthy adult. Every key is optional, and with no profile at all you get the same stages.
# Copy this file for your patient, and check it with: somnorules rules --patient FILE
version: 1

nystagmus: false
trismus: false
tics: false

# The waking EEG. Left out, it is estimated from the recording, and the result says so.
# background:
#   frequency_hz: 10     # the dominant rhythm
#   amplitude_uv: 40     # peak to peak

# Time in bed, in seconds from the start. Left out: the file's marks, or else the whole recording.
# lights: {off_s: 600, on_s: 29400}

# Only where the file is wrong or unclear; `somnorules inspect` shows how it was read.
# channels:
#   EEG1: {role: eeg, site: C3-M2, unit: uV}
#   X4: {role: chin}
