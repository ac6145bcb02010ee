import pytest

from hands2midi.workflows.batch.listing import listed


@pytest.mark.parametrize(
    ("names", "films"),
    [
        ("GX010042.MP4 GX010043.MP4 GX020042.MP4", ["GX010042 GX020042", "GX010043"]),
        ("GOPR0007.MP4 GP010007.MP4", ["GOPR0007 GP010007"]),
        ("a-part10.mov a-part2.mov a.mid", ["a-part2 a-part10"]),
        ("a-part1.mov a-part2.mov a-part1.mid a-part2.mid", ["a-part1", "a-part2"]),
    ],
)
def test_names_that_number_the_parts_of_a_take_join_them(tmp_path, names, films):
    for name in names.split():
        (tmp_path / name).touch()

    found, _ = listed(tmp_path, subfolders=False, results=tmp_path / "split")

    assert [" ".join(part.stem for part in film.parts) for film in found] == films
