"""How large a profile or a rule may be. Each limit lies well above real use."""

MAX_YAML_CHARACTERS = 250_000
MAX_YAML_DEPTH = 24
MAX_CONDITION_DEPTH = 8
MAX_TESTS_IN_A_RULE = 100
MAX_ADDED_RULES = 200
MAX_FINDING_DEPTH = 12
