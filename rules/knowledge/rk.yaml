- id: S4.slow_waves
  says: Slow waves in over half of the epoch mean stage 4.
  source: R&K 1968, stage 4
  priority: 71
  if: [slow_wave_percent > stage4_percent]
  then: S4
- id: S2.gap
  says: A gap of under three minutes between signs of stage 2 stays stage 2.
  source: R&K 1968, stage 2
  priority: 40
  if: [previous_stage in S2 S3 S4, stage2_gap_min < stage2_gap_limit_min]
  then: S2
