import io
import pickle
import zipfile
from pathlib import Path

from hands2midi.listening.transkun.checkpoint import published_tensors, tensors


def test_the_weights_come_from_the_wheel_where_the_package_is_not_installed(monkeypatch):
    monkeypatch.setattr("importlib.metadata.Distribution.discover", lambda **_: iter(()))

    assert published_tensors()["scorer.map.0.weight"].shape == (513, 256)


def test_a_pickle_is_never_run(tmp_path):
    class Touching:
        def __reduce__(self):
            return Path.touch, (tmp_path / "touched",)

    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("a/data.pkl", pickle.dumps(Touching(), protocol=2))

    assert tensors(data.getvalue()) == {}
    assert not (tmp_path / "touched").exists()
