"""A place that cannot be written is refused before the work. Here the work would fail, for want of a file."""

from pathlib import Path

import pytest

import geocrash

SITE = """format = 1
name = "Unfinished"
location = { lat = 40, lon = -100 }
structures.hall = { footprint = "empty.geojson", height = "9 m" }
sources.ga.model.name = "crash_record"
"""
COMMANDS = {
    "assess --site site.toml --out {}": "site.json",
    "report --site site.toml --out {}": "report.docx",
    "rank --site site.toml --sites empty.geojson --out {}": "rank.csv",
    "surface --site site.toml --within 1km --cell 100m --out {}/a.tif": "a_contours.gpkg",
    "summarise --site site.toml --out {}/a.summary": "a.summary",
    "fit empty.geojson --out {}": "fit.npz",
}


@pytest.fixture
def run(cli):
    Path("site.toml").write_text(SITE, encoding="utf-8")
    Path("empty.geojson").touch()
    return lambda command, out: cli(*command.format(out).split())


@pytest.mark.parametrize("command", [*COMMANDS, "init {} --at 40,-100 --nearby --data empty.geojson"])
@pytest.mark.parametrize("out", ["taken", "taken/inner"])
def test_a_file_in_place_of_the_folder(run, command, out):
    Path("taken").touch()
    status, _, error = run(command, out)
    assert (status, "taken: it is a file. Name a folder" in error) == (2, True), error


@pytest.mark.parametrize("command", COMMANDS)
def test_a_folder_in_place_of_a_file(run, command):
    Path("out", COMMANDS[command]).mkdir(parents=True)
    assert f"{COMMANDS[command]}: it is a folder" in run(command, "out")[2]


def test_the_trial_leaves_nothing_behind(run):
    assert "empty.geojson" in run("report --site site.toml --out {}", "new/inner")[2]
    assert sorted(path.name for path in Path().iterdir()) == ["empty.geojson", "site.toml"]


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("function", [geocrash.report, geocrash.summarise])
def test_the_python_functions(function):
    with pytest.raises(geocrash.InputError, match="it is a file"):
        function("site.toml", "empty.geojson/out")
