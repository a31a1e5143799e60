# A patient whose waking EEG is slow and of low voltage, as is usual in a disorder of consciousness.
# By a healthy adult's criteria this wake would be stage 1, and the slow waves too small to count.
version: 1

# Read both from a stretch in which the patient is surely awake. They move the waking band, the
# spindle band and the amplitude criteria.
background:
  frequency_hz: 6.0    # the dominant rhythm
  amplitude_uv: 15     # peak to peak

# Shown in the report; they change no stage.
diagnosis: UWS
crs_r: 6               # Coma Recovery Scale-Revised total, 0 to 23
