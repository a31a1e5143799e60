# A patient with nystagmus. On the EOG it resembles the eye movements of REM sleep, so with this
# fact eye movements alone never make REM.
version: 1

nystagmus: true
