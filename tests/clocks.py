"""Move takes in time, and measure a sync against the true one."""

import numpy as np

from hands2midi import Notes


def error_s(found, true, notes):
    return np.abs(found.to_video(notes.onset) - true.to_video(notes.onset)).max()


def joined(*parts):
    return Notes.of(
        *(np.concatenate([getattr(p, c) for p in parts]) for c in ("onset", "offset", "pitch"))
    )


def later(notes, by_s):
    return notes.with_columns(onset=notes.onset + by_s, offset=notes.offset + by_s)
