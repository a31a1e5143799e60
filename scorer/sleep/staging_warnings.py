"""Where a profile's changes to the rules did not do what their author would expect."""

from collections import Counter

from rules.base import KnowledgeBase
from rules.profile import Profile
from rules.rule import NO_RULE, Rule
from scorer.sleep.profile import profile_warnings
from scorer.sleep.staging import Staging


def staging_warnings(staging: Staging, knowledge: KnowledgeBase, profile: Profile) -> list[str]:
    """Epochs that no rule matched, and changes that had no effect."""
    warnings = profile_warnings(knowledge, profile)
    if unmatched := int((staging.decisions["rule"] == NO_RULE).sum()):
        warnings.append(
            f"No rule matched {unmatched} of {len(staging.decisions)} epochs, so they are `?`. "
            "Enable a fallback rule in the profile, or add one with `if: []`."
        )
    added = [rule for rule in knowledge.stage_rules if rule.added]
    deciding = set(staging.decisions["rule"]) if added else set()
    return warnings + [_idle(rule, staging) for rule in added if rule.id not in deciding]


def _idle(rule: Rule, staging: Staging) -> str:
    decisions = zip(staging.decisions["rule"], staging.decisions["lost_rules"], strict=True)
    winners = Counter(winner for winner, lost in decisions if rule.id in lost.split())
    if not winners:
        return f"The profile's rule {rule.id} matched no epoch."
    return (
        f"The profile's rule {rule.id} matched {winners.total()} epochs but decided none; "
        f"{winners.most_common(1)[0][0]} outranked it most often. Raise its priority to let it win."
    )
