- id: sign.stage2
  says: A spindle or K-complex is a sign of stage 2.
  source: R&K 1968, stage 2
  if:
    - any: [spindles >= 1, k_complexes >= 1]
  then: {finding: stage2_sign}
- id: sign.atonia
  says: The chin tone is at its lowest.
  source: R&K 1968, stage REM
  if: [chin_tone <= rem_tone]
  then: {finding: atonia}
