import json

from pieces import APART, save_midi
from playwright.sync_api import expect
from studio_pages import downloaded, said, view

import hands2midi


def test_the_commands_give_what_the_studio_shows_of_a_project(studio, tmp_path):
    project, notation = tmp_path / "a.hands2midi", hands2midi.Notation(title="Étude", meter="3/4")
    hands2midi.split(save_midi(APART, tmp_path / "a.mid"), outputs=project, notation=notation)
    page = studio(project)
    view(page, "Score")
    said(page, "Engraved")
    expect(page.get_by_label("Meter", exact=True).first).to_have_value("3/4")

    with page.expect_response("**/actions/engrave"):
        page.locator("#notation [name=title]").fill("Waltz")
        page.keyboard.press("Tab")
    expect(page.locator("#pages")).to_contain_text("Waltz")
    asked = {"take": page.request.get(f"{page.url.split('#')[0]}state").json()["take"]["id"]}
    edit = {"kind": "delete", "onset": APART.onset[-1], "pitch": int(APART.pitch[-1])}
    for route, change in (("corrections", {"rows": [[0, "R", 4]]}), ("edits", {"edits": [edit]})):
        assert page.request.put(page.url.split("#")[0] + route, data=json.dumps(asked | change)).ok
    view(page, "Open")
    page.locator("#export [name=format]").select_option("score .musicxml")
    shown = downloaded(page, "Download", tmp_path).read_bytes()

    made = hands2midi.score(project, outputs=tmp_path / "b.musicxml")
    assert (tmp_path / "b.musicxml").read_bytes() == shown
    assert b"Waltz" in shown
    assert (len(made.notes), made.notes.hand[0], made.notes.finger[0]) == (len(APART) - 1, "R", 4)
