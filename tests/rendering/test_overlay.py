from hands2midi.media.video import Video
from hands2midi.rendering.overlay import _straightened
from hands2midi.vision.painting import KeyPainter


def test_a_straightened_picture_has_room_for_a_black_keys_label(crossing):
    frame, keys = Video(crossing.video).frame_at(0), crossing.take.calibration
    image, level = _straightened(frame, keys, (20, 42), 960)

    def lettering(pitch):
        KeyPainter(level).light(blank := 0 * image, [(pitch, "L", 2)])
        return (blank.min(2) > 128).sum()

    assert lettering(66) == lettering(65) > 0
