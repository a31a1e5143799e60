"""What a channel is, by its label.

A label makes a channel EEG, EOG or chin EMG only if every word in it is understood, so an
impedance, a limb or a derived trace is never taken for one because its label resembles theirs.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from scorer.recording.model import Role
from scorer.recording.sites import EYES, LINKED_EARS, MASTOIDS, SPELLINGS


class Meaning(NamedTuple):
    """A channel's role, its electrode, and what that was recorded against."""

    role: Role
    site: str | None = None
    reference: str | None = None


OTHER = Meaning("other")

_RUSSIAN = {
    "ээг": " eeg ",
    "эог": " eog ",
    "эмг": " emg ",
    "экг": " ecg ",
    "фпг": " ppg ",
    r"подб\w*": " chin ",
    r"\b(лев[а-я]*|слева|л)\b": " left ",
    r"\b(прав[а-я]*|справа|пр?)\b": " right ",
    r"\bдых\w*": " resp ",
    r"\bдиафр\w*": " diaphragm ",
}
_LOOKALIKES = str.maketrans("асеморт", "acemopt")  # Cyrillic letters typed for Latin ones

_LEFT = "left|links|li|le|lt|l|gauche|g|sx|sin|izq|izquierdo"
_RIGHT = "right|rechts|re|ri|rt|r|droite?|d|dx|der|derecho"
_LINKED = "cle|ler|le|m1 ?m2|m2 ?m1|a1 ?a2|a2 ?a1|a12|aa"
_COMMON_REFERENCE = f"ref|avg|ave|av|car|g2|com|gnd|cms|a22|{_LINKED}"
_SITE = "|".join(sorted(SPELLINGS, key=len, reverse=True))
_AGAINST = rf"(?: ?(?P<reference>{_COMMON_REFERENCE}|{_SITE}))?"
_DERIVATION = re.compile(rf"(?P<site>{_SITE})(?: \d\d)?{_AGAINST}")
_SIDE = rf"(?:(?P<left>{_LEFT}|0?1)|(?P<right>{_RIGHT}|0?2))"
_EYE = "(?:eog|eye|auge|oeil)"
_SIDED_EOG = (
    re.compile(rf"{_EYE} ?{_SIDE}(?: horiz\w*| h)?{_AGAINST}"),
    re.compile(rf"(?:eog )?{_SIDE} ?{_EYE}{_AGAINST}"),
)
_UNSIDED_EOG = re.compile(
    rf"(?:eog )?[hv] ?eog|eog(?: ?(?:[hv]|hor\w*|ver\w*))?{_AGAINST}"
    r"|eog ?(?:[12lr]|left|right) (?:eog ?)?(?:[12lr]|left|right)"
)
_UNSITED_EEG = re.compile(
    rf"eeg(?: ?(?:ch|channel|lead)? ?\d{{1,3}}| ?(?:sec|{_LEFT}|{_RIGHT})"
    rf"| frontal| central| occipital| raw)?(?: (?:{_COMMON_REFERENCE}|[am][12]))?"
)
_CHIN_WORD = re.compile(r"chin|sub ?m(?:ent\w*)?|mento\w*|mental\w*|kinn|\bkin\b|barbilla|queixo")
_CHIN_DETAIL_WORD = re.compile(
    rf"(?:emg)?(?:{_LEFT}|{_RIGHT}|cent(?:er|re|ral)|ctr|mid|upper|lower|sub?|ch?i?|ref|[azm])?\d*"
)
_BARE_EMG = re.compile(r"emg(?: ?[123])?(?: (?:emg ?)?[123]| ref)?")
_CHIN_BY_PLACE = re.compile(r"lower (?:left|right) upp?e?r?|[12] f|1 2")

_NOT_A_WAVEFORM = re.compile(
    r"imp(?!u)|\bohm|quality|\bstat(?:us)?\b|rate\b|\b(?:hr|rr|bpm|off|limitation|phase|event)\b"
)
_OTHER_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("ecg", re.compile(r"\be[ck]g|^(?:lead )?(?:i{1,3}|av[rlf]|mlii|v[1-6])$")),
    ("respiratory_emg", re.compile(r"diaphr|intercost|parastern|\b(?:emg ?(?:di|dia|ic)|ea?di)\b")),
    ("ppg", re.compile(r"pleth|\bppg|\bbvp\b|pulse wave")),
    (
        "respiration",
        re.compile(
            r"\bresp|flow|\bthor|\babd|chest|effort|\btherm?\b|thermist|nasal|cannula|\brip\b"
            r"|\b(?:ptaf|torace|addome|new air|naf\d?|vab|vth|atmung|breath\w*)\b"
        ),
    ),
)


def plain_words(label: str) -> str:
    """The label as lower-case Latin words, without punctuation, accents or repeated words."""
    text = unicodedata.normalize("NFKC", label).casefold().replace("_", " ")
    for russian, latin in _RUSSIAN.items():
        text = re.sub(russian, latin, text)
    text = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    text = " ".join(
        re.findall(r"[\w$%]+", "".join(c for c in text if not unicodedata.combining(c)))
    )
    text = re.sub(r"^(?:psg|pol) ", "", text)
    # A signal type before the label proper: "EMG EMG1", and "EEG EKG1" where all is typed EEG.
    return re.sub(r"^(?:eeg (?=e[omck]g)|(e[eomc]g) (?=\1))", "", text)


def read_label(label: str) -> Meaning:
    """The meaning of one label, taken alone."""
    words = plain_words(label)
    if _NOT_A_WAVEFORM.search(words):
        return OTHER
    meaning = _derivation(words) or _eog(words) or _chin(words)
    if meaning:
        return meaning
    if _UNSITED_EEG.fullmatch(words):
        return Meaning("eeg")
    return next((Meaning(role) for role, word in _OTHER_ROLES if word.search(words)), OTHER)


def read_labels(labels: Sequence[str]) -> list[Meaning]:
    """The meaning of each label, in the light of the others in its file."""
    words = [plain_words(label) for label in labels]
    meanings = [read_label(label) for label in labels]
    present = {text.removeprefix("eeg ") for text in words}
    for index, text in enumerate(words):
        if _is_numbered_electrode(text.removeprefix("eeg "), present):
            meanings[index] = OTHER
        elif text in ("1", "2", "f") and ({"1", "2", "f"} <= present or {"1 f", "2 f"} & present):
            meanings[index] = Meaning("chin")  # the three chin electrodes of a Nox recorder
    return meanings


def names_the_chin(label: str) -> bool:
    """Whether a chin channel's label says where it is, rather than only `EMG`."""
    return not _BARE_EMG.fullmatch(plain_words(label))


def _is_numbered_electrode(text: str, present: set[str]) -> bool:
    """Dense caps count their electrodes E1, E2, ... or A1 ... C32, which are no 10-20 sites."""
    if text == "1 2":
        return bool({"2 3", "3 4"} & present)
    found = re.fullmatch(r"([a-z])\d+", text)
    return bool(found and {f"{found[1]}{number}" for number in (11, 12, 13)} <= present)


def _reference(found: re.Match[str]) -> str | None:
    written = found["reference"]
    if not written:
        return None
    return (
        LINKED_EARS if re.fullmatch(_LINKED, written) else SPELLINGS.get(written, written.upper())
    )


def _derivation(words: str) -> Meaning | None:
    typed_eog = words.startswith("eog ")
    found = _DERIVATION.fullmatch(re.sub(r"^(?:eeg ?|eog )| eeg$| eog$", "", words))
    if not found:
        return None
    site, reference = SPELLINGS[found["site"]], _reference(found)
    if site in EYES:
        if reference in EYES and reference != site:
            return Meaning("eog")
        role: Role = "eog_left" if site == "E1" else "eog_right"
        return Meaning(role, site, None if reference == site else reference)
    if typed_eog or reference in EYES:
        return Meaning("eog")
    if site == reference:
        return OTHER
    if site in MASTOIDS:
        # "M1M2" is the mean of the two on some recorders and their difference on others.
        joined = reference in MASTOIDS and " " not in found[0]
        return Meaning("reference") if joined else Meaning("reference", site, reference)
    return Meaning("eeg", site, reference)


def _eog(words: str) -> Meaning | None:
    if _UNSIDED_EOG.fullmatch(words):
        return Meaning("eog")
    for pattern in _SIDED_EOG:
        if found := pattern.fullmatch(words):
            if found["left"]:
                return Meaning("eog_left", "E1", _reference(found))
            return Meaning("eog_right", "E2", _reference(found))
    return None


def _chin(words: str) -> Meaning | None:
    if _BARE_EMG.fullmatch(words) or _CHIN_BY_PLACE.fullmatch(words):
        return Meaning("chin")
    details, named = _CHIN_WORD.subn(" ", words)
    if named and all(_CHIN_DETAIL_WORD.fullmatch(word) for word in details.split()):
        return Meaning("chin")
    return None
