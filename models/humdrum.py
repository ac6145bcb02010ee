"""Read piano scores in Humdrum, with the fingers of their **fing spines, for training."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hands2midi.notes import LEFT, RIGHT, Notes

QUARTER_S, GRACE_S = 0.6, 0.05
STEPS = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))


@dataclass
class Spine:
    """`staff` numbers the **kern spines from the bottom; other spines belong to the last one."""

    kind: str
    staff: int
    busy_until: float = 0.0


@dataclass
class Head:
    onset: float
    offset: float
    pitch: int
    staff: int
    finger: int = 0


def quarters(token: str) -> float:
    found = re.search(r"(\d+)(?:%(\d+))?", token)
    if not found or "q" in token:
        return 0.0
    plain = 4 * int(found[2] or 1) / int(found[1]) if int(found[1]) else 8.0
    return plain * (2 - 0.5 ** token.count("."))


def pitch_of(token: str) -> int | None:
    found = re.search(r"([a-gA-G])\1*", token)
    if not found or "r" in token:
        return None
    octave = 3 + len(found[0]) if found[1].islower() else 4 - len(found[0])
    return 12 * (octave + 1) + STEPS[found[1].lower()] + token.count("#") - token.count("-")


def rearranged(spines: list[Spine], tokens: list[str]) -> Iterator[Spine]:
    for number, (spine, token) in enumerate(zip(spines, tokens, strict=True)):
        if token == "*^":
            yield Spine(spine.kind, spine.staff, spine.busy_until)
        if token != "*-" and not (token == "*v" and number and tokens[number - 1] == "*v"):
            yield spine


def give_fingers(heads: list[Head], mark: str, *, english: bool) -> None:
    """Only where it is plain which note each finger is for. English editions count + 1 2 3 4."""
    names = "+1234" if english else "12345"
    signs = mark.replace("x", "+").split()
    if not all(len(sign) == 1 and sign in names for sign in signs):
        return
    if len(heads) == len(signs):
        heads.sort(key=lambda head: head.pitch if head.staff else -head.pitch)
        for head, finger in zip(heads, sorted(map(names.index, signs)), strict=True):
            head.finger = finger + 1


def read_kern(path: Path) -> Notes:
    """Two staves, at a nominal tempo, without repeats."""
    lines = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    lines = [tokens for tokens in lines if tokens[0][:1] not in ("", "!", "=")]
    english = sum(tokens.count("+") + tokens.count("x") for tokens in lines) > 2
    kinds = lines[0]
    spines = [Spine(kind, kinds[: n + 1].count("**kern") - 1) for n, kind in enumerate(kinds)]
    heads: list[Head] = []
    tied: dict[tuple[int, int], Head] = {}
    now = 0.0
    for tokens in lines[1:]:
        if tokens[0].startswith("*"):
            spines = list(rearranged(spines, tokens))
            continue
        struck: tuple[list[Head], ...] = ([], [])
        sounding = [
            (s, t) for s, t in zip(spines, tokens, strict=True) if s.kind == "**kern" and t != "."
        ]
        for spine, token in sounding:
            length = QUARTER_S * quarters(token.split()[0])
            spine.busy_until, voice = now + length, []
            for part in token.split():
                if (pitch := pitch_of(part)) is None:
                    continue
                if re.search(r"[]_]", part) and (spine.staff, pitch) in tied:
                    tied[spine.staff, pitch].offset = now + length
                else:
                    voice.append(Head(now, now + (length or GRACE_S), pitch, spine.staff))
                    tied[spine.staff, pitch] = voice[-1]
            struck[spine.staff].extend(voice)
            heads += voice
        for staff, chord in enumerate(struck):
            own = zip(spines, tokens, strict=True)
            marks = [t for s, t in own if s.kind == "**fing" and s.staff == staff and t != "."]
            give_fingers(chord, " ".join(marks), english=english)
        if any(spine.busy_until == now for spine, _ in sounding):  # Grace notes hold up the rest.
            for spine in spines:
                spine.busy_until += GRACE_S
            now += GRACE_S
        elif sounding:
            now = min(spine.busy_until for spine in spines if spine.busy_until > now + 1e-6)
    rows = [(round(h.onset, 4), round(h.offset, 4), h.pitch, h.finger) for h in heads]
    onset, offset, pitch, finger = zip(*rows, strict=True)
    return Notes.of(
        onset, offset, pitch, finger=finger, hand=[(LEFT, RIGHT)[h.staff] for h in heads]
    )
