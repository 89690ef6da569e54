import signal
from pathlib import Path

import pytest

import learn_sketch

# A shell starts a background job with SIGINT ignored, and the tests of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def garden(repository):
    """The folder of the tutorial's domain."""
    return repository / "docs" / "examples" / "garden"


@pytest.fixture(scope="session")
def learned(garden):
    return learn_sketch.learn(garden, stress=False)


@pytest.fixture(scope="session")
def by_hand(garden):
    """Fill the can (`F`), and water a plant (`n`)."""
    return learn_sketch.Sketch.load(garden / "by-hand.sketch", garden)
