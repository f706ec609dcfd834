from pathlib import Path

import pytest
from helpers import without_progress
from hypothesis import HealthCheck, settings

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "samples"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("samples") and not SAMPLES.is_dir():
        pytest.skip("other people's sample files are not in ../shared/samples")


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in a scratch folder: cli("verify") gives (status, stdout, stderr)."""
    from geocrash._cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["geocrash", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return stop.value.code or 0, out, without_progress(err)

    return run
