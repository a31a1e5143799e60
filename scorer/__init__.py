"""The public Python API of somnorules: the names in `__all__`, and nothing else.

Names load on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scorer.errors import InputError as InputError
    from scorer.version import __version__ as __version__

_HOMES = {
    "InputError": "scorer.errors",
    "__version__": "scorer.version",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scorer' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
