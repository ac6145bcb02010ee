"""Spell users' text with the characters that a format has."""

import unicodedata
from collections.abc import Callable

from anyascii import anyascii


def transliterated(text: str, holds: Callable[[str], bool]) -> str:
    """Write each character that the format lacks in Latin letters or, failing that, by number."""

    def spelled(character: str) -> str:
        if holds(character):
            return character
        if character.isspace():
            return " "
        if latin := "".join(filter(holds, anyascii(character))):
            return latin
        unvoiced = unicodedata.category(character) in ("Cc", "Cf", "Mn", "Mc", "Lm")
        return "" if unvoiced else f"U+{ord(character):04X}"

    return "".join(map(spelled, unicodedata.normalize("NFC", text)))


def transliteration_warnings(
    texts: list[str], holds: Callable[[str], bool], format_name: str
) -> list[str]:
    """A sentence for each text that had to be spelled differently."""
    return [
        f'{format_name} lacks some characters of "{text}", and has it as "{latin}".'
        for text in texts
        if (latin := transliterated(text, holds)) != unicodedata.normalize("NFC", text)
    ]
