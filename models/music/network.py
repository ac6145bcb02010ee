"""The music model in PyTorch. hands2midi/music_model/network.py runs the same layers in NumPy."""

import torch
from torch import Tensor, nn

from hands2midi.rhythm.vocabulary import ABOUT_MUSIC, ABOUT_NOTES, ABOUT_STROKES
from music.layers import Attention, Recurrence
from music.periodicity import Periodicity

_NOTE_WIDTH = 96
_WIDTH = 192
_ANSWER_WIDTH = 128
_DROPOUT = 0.12
# The notes of a batch are laid end to end and cut into rows, so that none needs padding.
_NOTE_ROW = 160


class Network(nn.Module):
    """It first listens without hints, then counts under a pulse, then judges each note."""

    def __init__(self, note_features: int, stroke_features: int, pulse_features: int) -> None:
        super().__init__()
        self.note_in = nn.Linear(note_features, _NOTE_WIDTH)
        self.note_context = Recurrence(_NOTE_WIDTH)
        self.stroke_in = nn.Linear(stroke_features + 3 * _NOTE_WIDTH, _WIDTH)
        self.stroke_mix = nn.Linear(_WIDTH, _WIDTH)
        self.listening = nn.ModuleList(Recurrence(_WIDTH, _DROPOUT) for _ in range(3))
        self.periodicity = Periodicity(_WIDTH)
        self.likeness = Attention(_WIDTH, _DROPOUT)
        self.music_norm = nn.LayerNorm(_WIDTH)
        self.music_out = nn.Linear(_WIDTH, sum(ABOUT_MUSIC.values()))

        self.pulse_in = nn.Linear(pulse_features, _WIDTH)
        self.pulse_mix = nn.Linear(_WIDTH, _WIDTH)
        self.counting = nn.ModuleList(Recurrence(_WIDTH, _DROPOUT) for _ in range(3))
        self.agreement = Attention(_WIDTH, _DROPOUT)
        self.stroke_norm = nn.LayerNorm(_WIDTH)
        self.stroke_hidden = nn.Linear(_WIDTH, _WIDTH)
        self.stroke_out = nn.Linear(_WIDTH, sum(ABOUT_STROKES.values()))

        self.from_stroke = nn.Linear(_WIDTH, _ANSWER_WIDTH)
        self.from_note = nn.Linear(_NOTE_WIDTH, _ANSWER_WIDTH)
        self.answer_context = Recurrence(_ANSWER_WIDTH)
        self.note_out = nn.Linear(_ANSWER_WIDTH, sum(ABOUT_NOTES.values()))

    def forward(
        self, notes: Tensor, strokes: dict[str, Tensor], counts: Tensor
    ) -> dict[str, Tensor]:
        """Each of `strokes` is (take, stroke, ...); `counts` has each stroke's number of notes."""
        notes = _in_rows(self.note_context, self.note_in(notes).relu().float())
        of_note, ends = torch.repeat_interleave(counts), counts.cumsum(0)
        sums = notes.new_zeros(len(counts), _NOTE_WIDTH).index_add(0, of_note, notes)
        chords = torch.cat([sums / counts[:, None], notes[ends - counts], notes[ends - 1]], 1)
        features = strokes["features"]
        rows = self.stroke_in(torch.cat([features, chords.view(*features.shape[:2], -1)], 2))
        plain = self.stroke_mix(rows.relu()).float()
        rows = self.listening[1](self.listening[0](plain))
        votes, heard = self.periodicity(torch.cat([plain, rows], 2), strokes["time_s"])
        rows = self.music_norm(self.listening[2](self.likeness(rows + heard, strokes["angles"])))
        named = _named(self.music_out(rows).flatten(0, 1), ABOUT_MUSIC)
        named["meter_and_tempo"] = named["meter_and_tempo"] + votes.flatten(0, 1)

        rows = rows + self.pulse_mix(self.pulse_in(strokes["pulse"]).relu())
        rows = self.agreement(self.counting[1](self.counting[0](rows)), strokes["bar_angles"])
        rows = self.stroke_norm(self.counting[2](rows)).flatten(0, 1)
        named |= _named(self.stroke_out(rows + self.stroke_hidden(rows).relu()), ABOUT_STROKES)

        notes = (self.from_stroke(rows).float()[of_note] + self.from_note(notes)).relu()
        return named | _named(self.note_out(_in_rows(self.answer_context, notes)), ABOUT_NOTES)


def _in_rows(layer: nn.Module, notes: Tensor) -> Tensor:
    if len(notes) <= _NOTE_ROW:
        return layer(notes[None])[0]
    padded = nn.functional.pad(notes, (0, 0, 0, -len(notes) % _NOTE_ROW))
    return layer(padded.view(-1, _NOTE_ROW, notes.shape[1])).flatten(0, 1)[: len(notes)]


def _named(logits: Tensor, sizes: dict[str, int]) -> dict[str, Tensor]:
    return dict(zip(sizes, logits.float().split(list(sizes.values()), 1), strict=True))
