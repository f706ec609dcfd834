import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import geocrash
from geocrash._models.registry import models, traffic_kinds

PACKAGE = Path(geocrash.__file__).parent
FOUNDATION = (
    "_version _errors _units _limits _files _notes _memo _table _arrays _projection _altitudes _coordinates _keys"
    " _pictures _ahead"
)
LAYERS = [
    set(FOUNDATION.split()),
    {"_problem"},
    {"_models"},
    {"_readers"},
    {"_tracks"},
    {"_site"},
    {"_assess"},
    {"_studies"},
    {"_outputs"},
    {"_api"},
    {"_cli"},
    {"__init__", "__main__"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    upward = [
        (path.name, name)
        for path in PACKAGE.rglob("*.py")
        for name in imported(path)
        if (own := path.relative_to(PACKAGE).parts[0].removesuffix(".py")) != "_data"
        and name.startswith("geocrash.")
        and HEIGHT[name.split(".")[1]] > HEIGHT[own]
    ]
    assert upward == []


def files_in(*layers):
    return [path for layer in layers for path in (PACKAGE / layer).rglob("*.py")]


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def test_the_models_and_the_problem_read_nothing():
    reading = ("geocrash._site", "geocrash._readers", "geocrash._tracks", "geocrash._files", "pathlib", "tomllib")
    paths = files_in("_models", "_problem")
    assert len(paths) > 40
    assert [(path.name, name) for path in paths for name in imported(path) if name.startswith(reading)] == []


def test_the_models_keep_no_memo():
    used = {getattr(node, "attr", None) for path in files_in("_models") for node in nodes(path)}
    assert used & {"remember", "memo"} == set()


def test_each_kind_of_traffic_has_a_file_of_its_own():
    assert {kind.__module__.rpartition(".")[2] for kind in traffic_kinds().values()} == set(traffic_kinds())


def test_nothing_above_the_models_knows_a_model_a_law_or_a_kind_of_traffic():
    homes = {each.__module__ for each in (*models().values(), *traffic_kinds().values())} | {"geocrash._models.laws"}
    # These also name recorded flights, a check, a distribution, a band, a figure, an author and a kind of feature.
    ordinary = {"flights", "tracks", "crossings", "uniform", "band", "whole_path", "lin", "airport"}
    names = (models().keys() | traffic_kinds().keys()) - ordinary
    for path in files_in("_site", "_assess", "_studies", "_outputs", "_cli"):
        assert {name for name in imported(path) if name.rpartition(".")[0] in homes} <= {"geocrash._models.laws.Law"}
        words = {
            getattr(node, "attr", None) or getattr(node, "value", None)
            for node in nodes(path)
            if isinstance(node, ast.Attribute | ast.Constant)
        }
        assert words & names == set(), path


def test_outputs_take_only_types_and_constants_from_the_physics_and_the_readers():
    below = tuple(f"geocrash.{layer}." for layer in ("_problem", "_models", "_readers", "_tracks", "_site"))
    names = [name for path in files_in("_outputs") for name in imported(path) if name.startswith(below)]
    assert names
    assert [name for name in names if name.rpartition(".")[2].islower()] == []


def test_no_two_classes_share_a_name():
    names = Counter(node.name for path in files_in("") for node in nodes(path) if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_every_public_name_loads():
    assert [name for name in geocrash.__all__ if not hasattr(geocrash, name)] == []


def test_an_assessment_loads_no_library_that_it_does_not_need(tmp_path):
    # Two of the North Portal's methods scan tracks, so this is the site with none of its cases.
    sites = PACKAGE.parent / "data" / "sites"
    text = (sites / "north_portal.toml").read_text(encoding="utf-8").partition("[cases.")[0]
    text = re.sub(r'"([./\w]+\.(?:csv|geojson))"', lambda name: f'"{(sites / name[1]).as_posix()}"', text)
    (site := tmp_path / "site.toml").write_text(re.sub("(?m)^show = .*", "", text), encoding="utf-8")
    command = [sys.executable, "-X", "importtime", "-m", "geocrash", "assess", "--site", site, "--no-map"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "shapely" in loaded
    assert loaded & {"polars", "rasterio", "folium", "matplotlib", "docx", "distributed", "scipy.stats"} == set()
