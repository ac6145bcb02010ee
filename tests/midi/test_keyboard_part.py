from collections import Counter

import mido
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pieces import APART, CROSSING, improvise, on_channels, struck

import hands2midi
from hands2midi import Notes

BASS = Notes.of(np.arange(8) * 0.9 + 0.05, np.arange(8) * 0.9 + 0.8, [28, 33, 31, 35] * 2)
PAD = Notes.of([0.1, 3.1], [3, 6], [84, 86])
RIGHT, LEFT = (CROSSING[CROSSING.hand == hand] for hand in "RL")


def part(notes, channel, name=None, program=None, *settings, late_s=0.0, up=0):
    """Timed messages, at a tick to the millisecond. Channels count from 1."""
    head = [mido.MetaMessage("track_name", name=name)] if name else []
    if program is not None:
        head.append(mido.Message("program_change", program=program))
    timed = [(0, message) for message in (*head, *settings)]
    for onset, offset, pitch in zip(notes.onset, notes.offset, notes.pitch + up, strict=True):
        timed.append((round(1000 * (onset + late_s)), mido.Message("note_on", note=pitch)))
        timed.append((round(1000 * (offset + late_s)), mido.Message("note_off", note=pitch)))
    return [(t, m if m.is_meta else m.copy(channel=channel - 1)) for t, m in timed]


def control(number, value):
    return mido.Message("control_change", control=number, value=value)


def save(path, *tracks):
    file = mido.MidiFile(ticks_per_beat=500)
    for timed in tracks:
        timed = sorted(timed, key=lambda entry: entry[0])
        waits = np.diff([tick for tick, _ in timed], prepend=0).tolist()
        file.tracks.append([m.copy(time=wait) for (_, m), wait in zip(timed, waits, strict=True)])
    file.save(path)
    return path


def sounded(path):
    """Each note as a synthesiser plays it: time, pitch, program, volume, bend and pedal."""
    state, now, notes = [[0, 100, 0, 0] for _ in range(16)], 0, []
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "program_change":
            state[message.channel][0] = message.program
        elif message.type == "control_change" and message.control in (7, 64):
            state[message.channel][1 if message.control == 7 else 3] = message.value
        elif message.type == "pitchwheel":
            state[message.channel][2] = message.pitch
        elif message.type == "note_on":
            notes.append((round(now, 3), message.note, *state[message.channel]))
    return Counter(notes)


def by_track(path):
    return {
        t.name: sorted(m.note for m in t if m.type == "note_on") for t in mido.MidiFile(path).tracks
    }


@pytest.fixture
def band(tmp_path):
    return save(
        tmp_path / "band.mid",
        part(BASS[:0], 1, "Song"),
        part(PAD, 3, "Strings", 48, control(7, 20), control(64, 127)),
        part(APART, 1, "Piano", 1, control(7, 90), mido.MetaMessage("midi_port", port=0)),
        part(BASS, 2, "Bass", 33, mido.Message("pitchwheel", pitch=900)),
    )


def test_only_the_keyboard_is_split_and_the_band_sounds_as_before(band, tmp_path):
    result = hands2midi.split(band, outputs=tmp_path / "out.mid")

    assert result.notes.pitch.tolist() == APART.pitch.tolist()
    assert "Took track 3 (Piano), and not track 2 (Strings), track 4 (Bass)." in result.summary()
    assert sounded(tmp_path / "out.mid") == sounded(band)
    tracks = by_track(tmp_path / "out.mid")
    assert list(tracks) == ["Song", "Right hand", "Left hand", "Strings", "Bass"]
    assert tracks["Bass"] == sorted(BASS.pitch)
    for track in mido.MidiFile(tmp_path / "out.mid").tracks:
        assert any(m.type == "midi_port" for m in track) == track.name.endswith("hand")


@pytest.mark.parametrize("track", [4, "4", "bass", "BAS", "channel 2"])
def test_a_track_is_chosen_by_number_name_or_channel(band, track):
    assert hands2midi.read_notes(band, track=track).pitch.tolist() == BASS.pitch.tolist()


def test_a_track_that_is_not_there_is_answered_with_those_that_are(band, cli):
    done = cli("score", band, "--track", "harp", "-o", "out.mid")

    assert done.returncode == 1
    assert "band.mid has no notes in track harp, only in track 2 (Strings), track 3" in done.stderr


def test_the_backing_stays_off_the_page_with_its_pedal(band, tmp_path):
    result = hands2midi.score(band, outputs=tmp_path / "out.musicxml")

    assert len(result.notes) == len(APART)
    assert "<pedal" not in (tmp_path / "out.musicxml").read_text()


def test_parts_are_told_apart_in_one_track_and_on_one_channel(tmp_path):
    one_track = save(tmp_path / "a.mid", part(APART, 4, "Piano song") + part(BASS, 1, None, 33))
    one_channel = save(tmp_path / "b.mid", part(BASS, 1, "Bass"), part(APART, 1, "Grand piano"))

    for path in (one_track, one_channel):
        assert hands2midi.read_notes(path).pitch.tolist() == APART.pitch.tolist()


@given(
    st.lists(st.sampled_from([1, 2, 3, 9, 16]), min_size=3, max_size=3, unique=True),
    st.lists(st.sampled_from([0, 4, 19, 33, 48]), min_size=3, max_size=3, unique=True),
    st.lists(st.integers(1, 3), max_size=3),
    st.sampled_from(["tracks", "channels", "musescore", "disklavier", "casio"]),
)
def test_every_note_keeps_its_sound_whatever_is_chosen(
    tmp_path_factory, channels, programs, chosen, layout
):
    folder = tmp_path_factory.mktemp("band")
    parts = zip((APART[:12], BASS, PAD), channels, programs, strict=True)
    source = save(folder / "in.mid", *(part(n, c, None, p, control(7, 9 + p)) for n, c, p in parts))

    hands2midi.split(source, outputs=folder / "out.mid", track=chosen, layout=layout)

    assert sounded(folder / "out.mid") == sounded(source)


def test_settings_on_all_sixteen_channels_leave_room_for_the_hands(tmp_path):
    setup = [entry for channel in range(3, 17) for entry in part(BASS[:0], channel, None, 73)]
    source = save(tmp_path / "in.mid", setup, part(APART, 1), part(BASS, 2, None, 33))

    hands2midi.split(source, outputs=tmp_path / "out.mid")

    assert sounded(tmp_path / "out.mid") == sounded(source)


@pytest.mark.parametrize(
    "second",
    [
        part(APART, 2, None, 48),
        part(APART, 2, None, 48, up=12),
        part(APART, 5, late_s=0.003),
        part(APART, 1, late_s=0.012),
    ],
    ids=["strings", "strings an octave up", "a second piano", "echo"],
)
@pytest.mark.parametrize("one_track", [True, False])
def test_a_layer_or_an_echo_is_one_key_press_on_one_hand(second, one_track, tmp_path):
    tracks = [part(APART, 1) + second] if one_track else [part(APART, 1), second]
    source, out = save(tmp_path / "in.mid", *tracks), tmp_path / "out.mid"

    notes = hands2midi.split(source, outputs=out).notes

    assert notes.pitch.tolist() == APART.pitch.tolist()
    assert sounded(out) == sounded(source)
    assert len(by_track(out)["Left hand"]) == 2 * (notes.hand == "L").sum()
    assert hands2midi.read_notes(out).hand.tolist() == notes.hand.tolist()


def test_hands_in_octaves_are_not_a_layer(tmp_path):
    source = save(tmp_path / "in.mid", part(RIGHT, 1), part(RIGHT, 2, up=-12))

    assert Counter(hands2midi.read_notes(source).hand) == {"R": len(RIGHT), "L": len(RIGHT)}


def test_stated_hands_are_kept_unless_they_are_to_be_guessed(tmp_path):
    wrong_way = save(
        tmp_path / "in.mid",
        part(APART[APART.hand == "L"], 1, "Piano RH"),
        part(APART[APART.hand == "R"], 1, "Piano LH"),
    )

    kept = hands2midi.split(wrong_way, outputs=tmp_path / "out.csv")
    again = hands2midi.split(tmp_path / "out.csv")
    guessed = hands2midi.split(wrong_way, guess_hands=True)

    assert (kept.notes.hand != APART.hand).all()
    assert f"kept the stated hands of {len(APART)} notes" in kept.summary()
    assert again.notes.hand.tolist() == kept.notes.hand.tolist()
    assert (guessed.notes.hand == APART.hand).mean() > 0.9


def test_a_video_that_disagrees_with_the_file_says_how_often(crossing, tmp_path):
    high = CROSSING.pitch >= 60
    source = save(
        tmp_path / "in.mid", part(CROSSING[high], 1, "Right"), part(CROSSING[~high], 2, "Left")
    )

    result = hands2midi.split(crossing.video, source)

    differing = (high != (CROSSING.hand == "R")).sum()
    assert f"states at {differing} of {len(CROSSING)} notes" in " ".join(result.warnings)


@pytest.mark.parametrize("job", [hands2midi.split, hands2midi.score, hands2midi.finger])
def test_a_one_hand_part_goes_to_the_hand_that_is_named(job, tmp_path):
    source = save(tmp_path / "in.mid", part(improvise(3, (None, 10), (None, 14)), 1))

    assert set(job(source, hand="left").notes.hand) == {"L"}


def test_naming_one_hand_does_not_silently_overrule_the_file(tmp_path):
    source = save(tmp_path / "in.mid", part(RIGHT, 1, "Right"), part(LEFT, 2, "Left"))

    with pytest.raises(hands2midi.InputError, match="to the other hand"):
        hands2midi.split(source, hand="left")
    assert len(hands2midi.score(source, hand="left").notes) == len(LEFT)


@pytest.mark.parametrize("number", [120, 123])
def test_all_notes_off_ends_the_notes_of_its_channel(number, tmp_path):
    strikes = [(0, mido.Message("note_on", note=pitch)) for pitch in (40, 80)]
    later = part(Notes.of([2], [3], [60]), 1)
    source = save(tmp_path / "in.mid", [*strikes, (500, control(number, 0)), *later])

    result = hands2midi.split(source, outputs=tmp_path / "out.mid")

    assert result.notes.offset.tolist() == [0.5, 0.5, 3]
    assert not result.warnings
    assert sorted(hands2midi.read_notes(tmp_path / "out.mid").offset) == [0.5, 0.5, 3]


def test_corrections_that_cover_the_whole_band_still_apply(band, tmp_path):
    rows = ["onset,offset,pitch,hand", "0.05,0.8,28,L", f"{APART.onset[0]},9,{APART.pitch[0]},R"]
    (tmp_path / "fixes.csv").write_text("\n".join(rows))

    result = hands2midi.split(band, corrections=tmp_path / "fixes.csv")

    assert (result.notes.hand[0], result.notes.stage[0]) == ("R", "user")
    assert "passed over 1 row for other parts" in result.warnings[0]


@pytest.mark.parametrize(
    ("layout", "right", "left", "tracks"),
    [("tracks", 1, 2, 2), ("musescore", 1, 1, 2), ("disklavier", 2, 1, 1)],
)
def test_quantised_midi_takes_a_layout(layout, right, left, tracks, tmp_path):
    hands2midi.score(APART, outputs=tmp_path / "out.mid", layout=layout)

    found, wanted = struck(tmp_path / "out.mid"), on_channels(APART, right, left)
    assert Counter(note[1:] for note in found) == Counter(note[1:] for note in wanted)
    assert len(mido.MidiFile(tmp_path / "out.mid").tracks) == tracks
