"""A small knowledge base of the tests' own, so that tuning the real one breaks none of them."""

from rules.base import KnowledgeBase

FACTS = {
    "alpha": {"kind": "number", "scope": "epoch", "unit": "%", "spread": 10, "meaning": "Alpha"},
    "tone": {"kind": "number", "scope": "epoch", "unit": "µV", "spread": 1, "meaning": "Tone"},
    "spindles": {"kind": "number", "scope": "epoch", "unit": "count", "spread": 0.25,
                 "meaning": "Spindles"},
    "nystagmus": {"kind": "flag", "scope": "patient", "meaning": "Nystagmus"},
    "previous_stage": {"kind": "stage", "scope": "context", "meaning": "Stage before"},
    "next_stage": {"kind": "stage", "scope": "context", "meaning": "Stage after"},
}  # fmt: skip
THRESHOLDS = {
    "wake_percent": {"value": 50, "unit": "%", "range": [5, 95], "published": 60,
                     "meaning": "Alpha that makes wake", "source": "R&K"},
}  # fmt: skip


def rule(rule_id, conditions, then, priority=1, **more):
    return {"id": rule_id, "if": conditions, "then": then, "priority": priority, **more}


def finding(name, conditions, rule_id=None):
    return {"id": rule_id or f"sign.{name}", "if": conditions, "then": {"finding": name}}


def knowledge(*rules, rule_set="rk"):
    return KnowledgeBase(rule_set).with_facts(FACTS).with_thresholds(THRESHOLDS).with_rules(rules)


def small_base(rule_set="rk"):
    return knowledge(
        finding("sleep_sign", ["spindles >= 1"]),
        rule("W.alpha", ["alpha > wake_percent"], "W", 80),
        rule("S2.sign", ["sleep_sign"], "S2", 50),
        rule("S1.fallback", [], "S1", 0, confidence=0.5),
        rule_set=rule_set,
    )
