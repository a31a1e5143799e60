"""Physical units, as recorders spell them."""

import re
import unicodedata

MICROVOLT = "µV"

# Letter case is ignored: no amplifier records megavolts, and many write "MV" and "UV".
_SPELLINGS = {
    1e-3: "nv nanovolt нв",
    # The last two are a Greek mu in Shift JIS and in GBK, read as Western text.
    1.0: "uv μv mcv mkv microv microvolt mikrovolt uvolt μvolt мкв мкv μв uв ƒêv ¦ìv",
    1e3: "mv milliv millivolt mvolt мв",
    1e6: "v volt в",
}
_MICROVOLTS = {name: factor for factor, names in _SPELLINGS.items() for name in names.split()}
_NOT_A_VOLTAGE = re.compile(
    r"[km]?(ohms?|ω|ом)|ком|%|bpm|1?/min|hz|db|°c?|deg ?[cf]?|cmh2o|mmhg|mbar|[hk]?pa|m?l(/s|/min)?"
    r"|m?s|m?g|lu?x"
)


def _plain(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit).casefold().strip(" []().")


def microvolts_per(unit: str) -> float | None:
    """How many µV one `unit` is, or None if it is no known voltage."""
    return _MICROVOLTS.get(_plain(unit).removesuffix("s"))


def is_other_quantity(unit: str) -> bool:
    """Whether the unit is known, and not a voltage: ohms, per cent, a pressure."""
    return _NOT_A_VOLTAGE.fullmatch(_plain(unit)) is not None
