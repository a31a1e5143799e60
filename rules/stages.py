"""The stages of each rule set, and how a rule written for one set reads in the other."""

from rules.errors import unknown_name

UNSCORED = "?"
STAGES = {
    "rk": ("W", "S1", "S2", "S3", "S4", "R", "MT", UNSCORED),
    "aasm": ("W", "N1", "N2", "N3", "R", UNSCORED),
}
RULE_SET_NAMES = {"rk": "Rechtschaffen and Kales", "aasm": "AASM"}
_ALL = tuple(dict.fromkeys(STAGES["rk"] + STAGES["aasm"]))
_SPELLINGS = {"WAKE": "W", "REM": "R"}
_COUNTERPARTS: dict[str, dict[str, tuple[str, ...]]] = {
    "rk": {"N1": ("S1",), "N2": ("S2",), "N3": ("S3", "S4")},
    "aasm": {"S1": ("N1",), "S2": ("N2",), "S3": ("N3",), "S4": ("N3",)},
}


def stages_meant(word: str, rule_set: str) -> tuple[str, ...]:
    """The stages of the rule set that a word in a condition stands for."""
    stage = word.strip("\"'").upper()
    stage = _SPELLINGS.get(stage, stage)
    if stage not in _ALL:
        raise unknown_name("stage", word, _ALL)
    return _COUNTERPARTS[rule_set].get(stage, (stage,))


def stage_concluded(word: str, rule_set: str) -> str:
    """The one stage that a rule gives: N3 is S3 under R&K, and MT is unscored under AASM."""
    stage = stages_meant(word, rule_set)[0]
    return stage if stage in STAGES[rule_set] else UNSCORED
