import re

import pytest


def close(expected, rel):
    """pytest's default absolute tolerance would accept zero for our small numbers."""
    return pytest.approx(expected, rel=rel, abs=0)


def without_progress(stderr):
    """Lines of progress appear only when the machine is slow, so no test may see them."""
    return re.sub(r"(?m)^[A-Za-z ]+: +\d+% after \d+ s\n", "", stderr)
