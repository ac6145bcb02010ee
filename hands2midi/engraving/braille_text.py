"""Words and numbers in uncontracted Unified English Braille, as Braille ASCII."""

import unicodedata

from hands2midi.engraving.transliteration import transliterated

_DIGITS = "JABCDEFGHI"
_PUNCTUATION = {
    ",": "1", ";": "2", ":": "3", ".": "4", "!": "6", "?": "8", "'": "'", "\u2019": "'", "-": "-",
    "(": '"<', ")": '">', "/": "_/", "&": "@&", '"': ",7", "#": "_?", "_": ".-", "+": '"6',
    "*": '"9', "<": "@<", ">": "@>", "=": '"7', "@": "@A", "$": "@S", "%": ".0", "\\": "_*",
    "[": ".<", "]": ".>", "{": "_<", "}": "_>", " ": " ",
}  # fmt: skip
_ACCENTS = {
    "\u0301": "^/",
    "\u0300": "^*",
    "\u0302": "^%",
    "\u0308": "^3",
    "\u0303": "^]",
    "\u0327": "^&",
}


def number(value: int) -> str:
    """Digits in the upper part of the cell, without a number sign."""
    return "".join(_DIGITS[int(digit)] for digit in str(value))


def has_cells(character: str) -> bool:
    """Whether `literary` writes a character as it is."""
    base, *accents = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha():
        return all(accent in _ACCENTS for accent in accents)
    return character in _PUNCTUATION or character in "0123456789"


def literary(text: str) -> str:
    """The cells of a text. Other scripts are written in Latin letters."""
    cells, numeric = [], False
    for character in transliterated(text, has_cells):
        base, *accents = list(unicodedata.normalize("NFD", character))
        if base.isdigit():
            cells.append(number(int(base)) if numeric else "#" + number(int(base)))
        elif base.isalpha():
            if base.isupper():
                cells.append(",")
            elif numeric and base <= "j":  # Or it would be read as one more digit.
                cells.append(";")
            cells += [*(_ACCENTS[accent] for accent in accents), base.upper()]
        else:
            cells.append(_PUNCTUATION[base])
        numeric = base.isdigit() or (numeric and base in ".,")
    return "".join(cells)
