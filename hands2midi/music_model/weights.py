"""The shipped music network's layers. See models/music-model.md."""

from hands2midi.media.layers import Layers

MUSIC = Layers("hands2midi.music_model", "music.npz")
