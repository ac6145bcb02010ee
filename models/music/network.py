"""The music model in PyTorch. hands2midi/music_model/network.py runs the same layers in NumPy."""

import torch
from torch import Tensor, nn

from hands2midi.rhythm.vocabulary import ABOUT_NOTES, ABOUT_STROKES
from music.periodicity import Periodicity

_NOTE_WIDTH, _STROKE_WIDTH, _ANSWER_WIDTH, _STROKE_LAYERS = 96, 192, 128, 4
# The notes of a batch are laid end to end and cut into rows, so that none needs padding.
_NOTE_ROW = 160


class Recurrence(nn.Module):
    """A two-way LSTM that adds what it finds to its input."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.lstm = nn.LSTM(width, width // 2, batch_first=True, bidirectional=True)
        with torch.no_grad():
            # Memories start out with spans from two steps to many bars.
            for bias in (self.lstm.bias_ih_l0, self.lstm.bias_ih_l0_reverse):
                bias[width // 2 : width] = torch.linspace(0, 3, width // 2)

    def forward(self, rows: Tensor) -> Tensor:
        return rows + self.lstm(self.norm(rows))[0]


class Network(nn.Module):
    def __init__(self, note_features: int, stroke_features: int) -> None:
        super().__init__()
        self.note_in = nn.Linear(note_features, _NOTE_WIDTH)
        self.note_context = Recurrence(_NOTE_WIDTH)
        self.stroke_in = nn.Linear(stroke_features + 3 * _NOTE_WIDTH, _STROKE_WIDTH)
        self.stroke_mix = nn.Linear(_STROKE_WIDTH, _STROKE_WIDTH)
        self.stroke_context = nn.Sequential(
            *(Recurrence(_STROKE_WIDTH) for _ in range(_STROKE_LAYERS))
        )
        self.periodicity = Periodicity(_STROKE_WIDTH)
        self.stroke_norm = nn.LayerNorm(_STROKE_WIDTH)
        self.stroke_hidden = nn.Linear(_STROKE_WIDTH, _STROKE_WIDTH)
        self.stroke_out = nn.Linear(_STROKE_WIDTH, sum(ABOUT_STROKES.values()))
        self.from_stroke = nn.Linear(_STROKE_WIDTH, _ANSWER_WIDTH)
        self.from_note = nn.Linear(_NOTE_WIDTH, _ANSWER_WIDTH)
        self.answer_context = Recurrence(_ANSWER_WIDTH)
        self.note_out = nn.Linear(_ANSWER_WIDTH, sum(ABOUT_NOTES.values()))

    def forward(
        self, notes: Tensor, strokes: Tensor, time_s: Tensor, counts: Tensor
    ) -> dict[str, Tensor]:
        """`strokes` is (take, stroke, feature), and `counts` has each stroke's number of notes."""
        notes = _in_rows(self.note_context, self.note_in(notes).relu())
        of_note, ends = torch.repeat_interleave(counts), counts.cumsum(0)
        mean = (
            notes.new_zeros(len(counts), _NOTE_WIDTH).index_add(0, of_note, notes) / counts[:, None]
        )
        chords = torch.cat([mean, notes[ends - counts], notes[ends - 1]], 1)
        rows = self.stroke_in(torch.cat([strokes, chords.view(*strokes.shape[:2], -1)], 2))
        plain = self.stroke_mix(rows.relu())
        rows = self.stroke_context[:2](plain)
        votes, heard = self.periodicity(torch.cat([plain, rows], 2), time_s)
        rows = self.stroke_norm(self.stroke_context[2:](rows + heard)).flatten(0, 1)
        notes = (self.from_stroke(rows)[of_note] + self.from_note(notes)).relu()
        of_notes = self.note_out(_in_rows(self.answer_context, notes))
        of_strokes = self.stroke_out(rows + self.stroke_hidden(rows).relu())
        named = _named(of_strokes, ABOUT_STROKES) | _named(of_notes, ABOUT_NOTES)
        named["periodicity"] = votes.flatten(0, 1)
        named["meter_and_tempo"] = named["meter_and_tempo"] + named["periodicity"]
        return named


def _in_rows(layer: nn.Module, notes: Tensor) -> Tensor:
    padded = nn.functional.pad(notes, (0, 0, 0, -len(notes) % _NOTE_ROW))
    return layer(padded.view(-1, _NOTE_ROW, notes.shape[1])).flatten(0, 1)[: len(notes)]


def _named(logits: Tensor, sizes: dict[str, int]) -> dict[str, Tensor]:
    return dict(zip(sizes, logits.split(list(sizes.values()), 1), strict=True))
