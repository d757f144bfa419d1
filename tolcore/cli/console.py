"""Output to a console that lacks some of the signs, as on Windows, or to a pipe that closes."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
import unicodedata

_HANDLER = "tolcore-plain-signs"
_PLAIN = {
    **{"σ": "sigma", "χ": "chi", "ρ": "rho", "η": "eta", "α": "alpha", "Σ": "sum", "Ω": "ohm"},
    **{"✓": "+", "✗": "x", "△": "!", "○": "o", "→": "->", "▸": ">", "√": "sqrt", "∞": "inf"},
    **{"−": "-", "–": "-", "⁻": "^-", "≤": "<=", "≥": ">=", "±": "+/-", "×": "x", "·": "*"},
    **{"“": '"', "”": '"', "…": "...", "°": "deg", "µ": "u", "²": "^2", "Ø": "dia ", "€": "EUR"},
}


def _plain(sign: str) -> str:
    """Failing all else its code, which unlike ? tells two names apart."""
    if sign in _PLAIN:
        return _PLAIN[sign]
    letters = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return letters or sign.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_plain, error.object[error.start : error.end])), error.end


def spell_out_missing_signs() -> None:
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def print_quietly(text: str, end: str = "\n") -> None:
    """A reader such as `head` may have seen enough. The exit code still tells of a `--check`."""
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
