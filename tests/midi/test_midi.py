import io
import struct
import subprocess
from collections import Counter
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pieces import CROSSING, on_channels, save_midi, struck

import hands2midi
from hands2midi.media.tables import notes_csv
from hands2midi.midi.layouts import Layout, split_midi
from hands2midi.midi.performance import parse_performance

END = "00 ff2f00"
TWO_NOTES = "00 903c40  60 803c00  00 904840  60 804800"  # C4 then C5, half a second each


def chunk(events, tag=b"MTrk", length=None):
    body = bytes.fromhex(events)
    return tag + struct.pack(">I", len(body) if length is None else length) + body


def midi_file(*chunks, kind=1, count=None, division=96):
    return (
        b"MThd"
        + struct.pack(">IHHH", 6, kind, len(chunks) if count is None else count, division)
        + b"".join(chunks)
    )


def rewritten(data, hands=None, layout="tracks", **options):
    performance = parse_performance(data, name="take.mid")
    hands = np.array(list(hands or "R" * len(performance.notes)), "U1")
    return mido.MidiFile(
        file=io.BytesIO(split_midi(performance, hands, Layout.named(layout, **options)))
    )


def timed(midi):
    return [
        (int(tick), message.copy(time=0))
        for track in midi.tracks
        for tick, message in zip(np.cumsum([m.time for m in track]), track, strict=True)
    ]


PLAIN = midi_file(chunk(TWO_NOTES + END))
AWKWARD = {
    "RIFF wrapper": (b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + PLAIN + b"LIST\4\0\0\0INFO", [0, 0.5], ""),
    "vendor chunk": (
        midi_file(chunk("4d54726b", b"XFIH"), chunk(TWO_NOTES + END), count=1),
        [0, 0.5],
        "",
    ),
    # 24 frames of 4 ticks make 96 ticks a second, whatever the tempo says.
    "SMPTE": (
        midi_file(chunk("00 ff5103 030d40" + TWO_NOTES + END), division=0xE804),
        [0, 1],
        "SMPTE",
    ),
    "length too short": (midi_file(chunk(TWO_NOTES + END, length=8)), [0, 0.5], "length"),
    "length never filled in": (midi_file(chunk(TWO_NOTES + END, length=0)), [0, 0.5], "length"),
    "length too long": (
        midi_file(chunk(END, length=9), chunk(TWO_NOTES + END)),
        [0, 0.5],
        "length",
    ),
    "wrong count": (midi_file(chunk(END), chunk(TWO_NOTES + END), count=1), [0, 0.5], "count"),
    "no end mark": (midi_file(chunk(TWO_NOTES)), [0, 0.5], ""),
    "early end mark": (midi_file(chunk(END + TWO_NOTES + END)), [0, 0.5], "early"),
    "cut off": (PLAIN[:-6], [0, 0.5], "cut-off"),
    "twelve sharps": (midi_file(chunk("00 ff5902 0c00" + TWO_NOTES + END)), [0, 0.5], "key"),
    "tempo of zero": (
        midi_file(chunk("00 ff5103 000000" + TWO_NOTES + END)),
        [0, 0.5],
        "malformed",
    ),
    "short meter": (
        midi_file(chunk("00 ff5802 0302" + TWO_NOTES + END)),
        [0, 0.5],
        "time signature",
    ),
    "volume 200": (midi_file(chunk("00 b007c8" + TWO_NOTES + END)), [0, 0.5], "above 127"),
    "clock byte": (midi_file(chunk("60 f8" + TWO_NOTES + END)), [0.5, 1], "skipped"),
    "unknown meta": (midi_file(chunk("60 ff6001 05" + TWO_NOTES + END)), [0.5, 1], ""),
    "tempo in track 2": (
        midi_file(chunk(TWO_NOTES + END), chunk("00 ff5103 0f4240" + END)),
        [0, 1],
        "",
    ),
    "running status over text": (
        midi_file(chunk("00 903c40 60 3c00 00 ff0100 00 4840 60 4800" + END)),
        [0, 0.5],
        "",
    ),
    "type 2": (
        midi_file(chunk("00 903c40 60 803c00" + END), chunk("00 904840 60 804800" + END), kind=2),
        [0, 0.5],
        "joined",
    ),
    "channel 10 alone": (
        midi_file(chunk("00 993c40 60 3c00 00 4840 60 4800" + END)),
        [0, 0.5],
        "channel 10",
    ),
    "never released": (midi_file(chunk("00 903c40 60 904840" + END)), [0, 0.5], "never released"),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_files_keep_their_notes_and_report_their_repairs(kind):
    data, onsets, repair = AWKWARD[kind]

    repairs = " ".join(parse_performance(data, name="take.mid").repairs)

    assert struck(rewritten(data, "LR")) == [(onsets[0], 60, 2), (onsets[1], 72, 1)]
    assert repair in repairs
    assert bool(repairs) == bool(repair)


def test_one_lost_release_does_not_shift_all_later_ones():
    data = midi_file(chunk("00 903c40  60 903c40 30 803c00  30 903c40 30 803c00" + END))

    assert parse_performance(data, name="").notes.offset.tolist() == [0.5, 0.75, 1.25]


def test_overlapping_notes_of_one_pitch_stay_paired():
    data = midi_file(chunk("00 903c40 10 903c50 10 803c01 10 803c02" + END))

    _, right, left = rewritten(data, "LR").tracks

    assert [m.velocity for m in left if not m.is_meta] == [0x40, 1]
    assert [m.velocity for m in right if not m.is_meta] == [0x50, 2]


def test_pedals_reach_both_hands_once_while_drums_and_text_pass_through():
    name = "練習".encode("shift_jis")
    data = midi_file(chunk(f"00 ff0304 {name.hex()}  00 b0407f  00 992440" + TWO_NOTES + END))

    once = rewritten(data, "LR")
    once.save(file=(saved := io.BytesIO()))

    assert [track.name for track in once.tracks[1:3]] == ["Right hand", "Left hand"]
    assert name in saved.getvalue()
    for midi in (once, rewritten(saved.getvalue(), "LR")):
        assert sorted(m.channel for _, m in timed(midi) if m.type == "control_change") == [0, 1]
        assert (0, 36, 10) in struck(midi)


def test_a_silent_channels_settings_do_not_land_on_a_hand():
    data = midi_file(chunk("00 c128" + TWO_NOTES + END))  # A violin, on the left hand's channel.

    (violin,) = (m for _, m in timed(rewritten(data, "LR")) if m.type == "program_change")

    assert violin.channel not in (0, 1)


messages = st.one_of(
    st.builds(
        mido.Message,
        st.sampled_from(["note_on", "note_off"]),
        note=st.integers(60, 63),
        velocity=st.integers(0, 127),
        channel=st.sampled_from([0, 4, 15]),
    ),
    st.builds(
        mido.Message, st.just("control_change"), control=st.just(64), value=st.integers(0, 127)
    ),
    st.builds(mido.Message, st.just("sysex"), data=st.lists(st.integers(0, 127), max_size=3)),
    st.builds(mido.MetaMessage, st.just("set_tempo"), tempo=st.integers(1000, 2_000_000)),
    st.builds(
        mido.MetaMessage,
        st.just("marker"),
        text=st.text(st.characters(max_codepoint=255), max_size=5),
    ),
)
tracks = st.lists(st.tuples(st.integers(0, 300), messages), max_size=25)


@given(
    st.lists(tracks, min_size=1, max_size=3),
    st.randoms(),
    st.sampled_from(["tracks", "channels", "casio"]),
)
def test_splitting_changes_nothing_but_channels_and_tracks(content, random, layout):
    source = mido.MidiFile(
        tracks=[mido.MidiTrack(m.copy(time=t) for t, m in track) for track in content]
    )
    source.save(file=(data := io.BytesIO()))
    notes = parse_performance(data.getvalue(), name="").notes
    hands = [random.choice("LR") for _ in range(len(notes))]

    result = rewritten(data.getvalue(), hands, layout)

    def events(midi):
        return Counter(
            (tick, bytes((m.copy(channel=0) if hasattr(m, "channel") else m).bytes()))
            for tick, m in timed(midi)
            if m.type not in ("end_of_track", "track_name")
        )

    assert not events(source) - events(result)
    # All that is new is a pedal for the second hand, or a release that was missing.
    assert {data[0] for _, data in events(result) - events(source)} <= {0xB0, 0x80}
    right, left = (4, 3) if layout == "casio" else (1, 2)
    channels = [
        (pitch, right if hand == "R" else left)
        for pitch, hand in zip(notes.pitch, hands, strict=True)
    ]
    assert Counter(note[1:] for note in struck(result)) == Counter(channels)
    assert [note[0] for note in struck(result)] == pytest.approx(notes.onset, abs=2e-4)


@given(st.lists(st.lists(st.tuples(st.integers(0, 2), st.booleans())), min_size=1, max_size=2))
@example([[(1, True), (1, True), (1, False), (1, False), (1, True)]])
def test_strikes_and_releases_in_any_order_give_every_note_an_end(content):
    tracks = [
        mido.MidiTrack(mido.Message("note_on", velocity=64 * down, time=t) for t, down in track)
        for track in content
    ]
    mido.MidiFile(tracks=tracks).save(file=(data := io.BytesIO()))

    notes = parse_performance(data.getvalue(), name="").notes

    assert len(notes) == sum(down for track in content for _, down in track)
    assert (notes.offset >= notes.onset).all()


@settings(max_examples=600)
@given(
    st.sampled_from([data for data, _, _ in AWKWARD.values()]),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 3), st.binary(max_size=3)), max_size=4),
)
def test_mutated_bytes_give_notes_or_our_own_error(data, edits):
    for at, removed, added in edits:
        data = data[:at] + added + data[at + removed :]
    try:
        performance = parse_performance(data, name="take.mid")
    except hands2midi.InputError as error:
        assert "take.mid" in str(error)  # noqa: PT017
        return
    notes = performance.notes

    again = parse_performance(
        split_midi(performance, np.full(len(notes), "R"), Layout()), name=""
    ).notes

    assert (notes.offset >= notes.onset).all()
    assert sorted(zip(again.onset, again.pitch, strict=True)) == sorted(
        zip(notes.onset, notes.pitch, strict=True)
    )


def test_a_take_of_more_than_twelve_hours_is_refused():
    with pytest.raises(hands2midi.InputError, match="the limit is 12"):
        parse_performance(midi_file(chunk("ffffff7f 903c40" + END)), name="take.mid")


class TestLayouts:
    @pytest.fixture
    def split(self, tmp_path):
        (tmp_path / "hands.csv").write_bytes(notes_csv(CROSSING))
        source = save_midi(CROSSING, tmp_path / "take.mid")

        def run(**options):
            hands2midi.split(
                source, outputs=tmp_path / "out.mid", corrections=tmp_path / "hands.csv", **options
            )
            return tmp_path / "out.mid"

        return run

    @pytest.mark.parametrize(
        ("options", "right", "left", "tracks"),
        [
            ({}, 1, 2, 3),
            ({"layout": "channels"}, 1, 2, 1),
            ({"layout": "disklavier"}, 2, 1, 1),
            ({"layout": "casio"}, 4, 3, 3),
            ({"channels": (5, 7, 9)}, 5, 7, 3),
        ],
    )
    def test_hands_land_where_the_next_program_looks(self, split, options, right, left, tracks):
        path = split(**options)

        assert struck(path) == on_channels(CROSSING, right, left)
        assert len(mido.MidiFile(path).tracks) == tracks
        announced = bytes.fromhex("ff7f05 437b0c 0201") in path.read_bytes()
        assert announced == (options.get("layout") == "disklavier")

    def test_a_file_per_hand(self, split, tmp_path):
        split(file_per_hand=True)

        assert struck(tmp_path / "out-left.mid") == on_channels(CROSSING[CROSSING.hand == "L"])
        assert struck(tmp_path / "out-right.mid") == on_channels(CROSSING[CROSSING.hand == "R"])
        assert not (tmp_path / "out-unassigned.mid").exists()

    def test_musescore_imports_a_crossing_as_one_grand_staff(self, split, program, tmp_path):
        score = tmp_path / "out.musicxml"
        command = [program("mscore3"), "-o", score, split(layout="musescore")]
        subprocess.run(
            command,
            check=True,
            capture_output=True,
            env={"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)},
        )

        (part,) = ElementTree.parse(score).iter("part")
        staves = Counter(
            (
                note.findtext("staff"),
                12 * int(note.findtext("pitch/octave"))
                + 12
                + "C D EF G A B".index(note.findtext("pitch/step"))
                + int(note.findtext("pitch/alter", "0")),
            )
            for note in part.iter("note")
            if note.find("pitch") is not None and note.find("tie[@type='stop']") is None
        )
        assert staves == Counter(
            zip(np.where(CROSSING.hand == "R", "1", "2"), CROSSING.pitch, strict=True)
        )
