import os
from importlib import util

import pytest


@pytest.fixture(autouse=True)
def torch():
    if not util.find_spec("torch"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the train extra")
    import torch

    torch.manual_seed(0)
    with torch.no_grad():
        yield torch
