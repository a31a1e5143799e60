- id: N2.continues
  says: N2 goes on until something ends it.
  source: AASM, stage N2
  priority: 40
  if: [previous_stage in N2 N3]
  then: N2
