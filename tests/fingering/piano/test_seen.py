"""The fingers that a video shows."""

import numpy as np
from pieces import APART

import hands2midi
from hands2midi.simulation.filming import Camera


def test_the_video_shows_the_fingers_that_were_used_even_if_unwise(render_take):
    one_finger = APART.with_columns(finger=np.where(APART.hand == "R", 2, APART.finger))
    filmed = render_take(one_finger, camera=Camera(size=(960, 540)))

    notes = hands2midi.split(filmed.video, filmed.midi).notes

    assert (notes.finger == one_finger.finger).mean() >= 0.9
