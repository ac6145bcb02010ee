from tablatures import written


def test_cripps_tab_in_both_styles(tmp_path):
    french, italian = (written(tmp_path, "tab", style=s) for s in ("french", "italian"))

    assert french.splitlines() == [
        "-tuning f4g4c3f3a2d2g2",
        "{(a-b)- <Etude>/}",
        *("", "b", "S3-4", "0a    a", "1\\1c", "1\\2d", "0 a", "b", "w.      a", "bb", "", "e"),
    ]
    assert "\n0 0    0\n1      \\12\n" in italian
