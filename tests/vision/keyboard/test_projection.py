import numpy as np
import pytest

from hands2midi.vision.keyboard.projection import Projection


@pytest.mark.parametrize("seed", range(8))
def test_a_grid_holds_the_pixels_of_its_places(seed):
    rng = np.random.default_rng(seed)
    corners = np.array([[200, 400], [1700, 400], [1700, 600], [200, 600]]) + rng.normal(
        0, 50, (4, 2)
    )
    places = [[0, 0], [52, 0], [52, 6], [0, 6]]
    projection = Projection.through(corners, places, (1920, 1080), lens=rng.uniform(-0.2, 0.05))
    xs, ys = rng.uniform(0, 52, 9), rng.uniform(0, 6, 4)

    grid = projection.grid(xs, ys)

    assert grid.dtype == np.float32
    assert projection.to_plane(grid) == pytest.approx(np.dstack(np.meshgrid(xs, ys)), abs=1e-3)
