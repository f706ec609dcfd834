"""Reads the folder that `geocrash fit` writes."""

import json
import zipfile
import zlib
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from geocrash import _limits
from geocrash._errors import InputError, located
from geocrash._files import data_folder, local_path
from geocrash._problem.accidents import CLASSES
from geocrash._problem.record import ARRAYS_FILE, DEGREE_STEP, FACTS_FILE, FIT_FORMAT, LOG_STEP, RecordFacts, RecordFit
from geocrash._problem.runway_set import RunwaySet
from geocrash._readers.containers.text import read_text

_WRITE_AGAIN = "Write the folder again with 'geocrash fit'."


def shipped_folder() -> Path:
    return data_folder() / "record"


def fit_files(name: str | None, folder: Path | None) -> list[Path]:
    """The two files of the fit that a site names, or of the shipped one."""
    path = shipped_folder() if name is None else local_path(name, folder)
    path = path.parent if path.name in (FACTS_FILE, ARRAYS_FILE) else path
    files = [path / FACTS_FILE, path / ARRAYS_FILE]
    if missing := [each.name for each in files if not each.is_file()]:
        cause = f"the folder has no {' or '.join(missing)}" if path.is_dir() else f"no folder '{name}'"
        raise InputError(f"{cause} (looked in {path})", "Give the folder that 'geocrash fit --out' wrote.")
    return files


def read_facts(path: Path) -> RecordFacts:
    with located(file=path):
        text = read_text(path, limit=_limits.SITE_FILE_BYTES)
        try:
            stored = json.loads(text)
            if stored["format"] != FIT_FORMAT:
                raise InputError(
                    f"the fit has format {stored['format']!r:.20}, and this geocrash reads format {FIT_FORMAT}",
                    f"Upgrade geocrash. Or: {_WRITE_AGAIN}",
                )
            facts = RecordFacts.model_validate(stored)
        except InputError:
            raise
        except (ValidationError, ValueError, TypeError, KeyError, RecursionError):
            raise InputError("this is not a fit, or it is damaged", _WRITE_AGAIN) from None
        parts = (facts.near_runways, facts.background)
        sums = [
            sum(facts.scale_shares),
            sum(each.share for each in parts),
            *(sum(each.classes.values()) for each in parts),
        ]
        if any(each.classes.keys() - set(CLASSES) for each in parts):
            raise InputError("the fit has an unknown class of aircraft", _WRITE_AGAIN)
        if not np.allclose(sums, 1) or len(facts.scale_shares) != len(facts.scales_m):
            raise InputError("the fit's shares do not add up to 1", _WRITE_AGAIN)
    return facts


def read_fit(facts_path: Path, arrays_path: Path) -> RecordFit:
    facts = read_facts(facts_path)
    with located(file=arrays_path):
        try:
            with zipfile.ZipFile(arrays_path) as archive:
                size = sum(each.file_size for each in archive.infolist())
            _limits.require_at_most(size, _limits.DOCUMENT_BYTES, "unpacked bytes", _WRITE_AGAIN)
            with np.load(arrays_path, allow_pickle=False) as packed:
                stored = dict(packed)
            lonlat, owners = stored["airport_lonlat"], stored["runway_airport"].astype(np.intp)
            fit = RecordFit(
                facts,
                stored["airport_ids"].tobytes().decode().split("\n"),
                lonlat * DEGREE_STEP,
                RunwaySet((stored["runway_ends"] + lonlat[owners, None]) * DEGREE_STEP),
                owners,
                stored["runway_weight"].astype(float),
                np.exp(stored["log_background"].cumsum(axis=1) * LOG_STEP),
                stored["km_from_land"] * 1000.0,
                stored.get("airport_movements", np.zeros(len(lonlat))).astype(float),
            )
            # Earlier fits have neither the movements nor the hash.
            expected = facts.tied_to(stored).arrays_sha256 if "airport_movements" in stored else ""
            if _is_whole(fit) and facts.arrays_sha256 == expected:
                return fit
        except InputError:
            raise
        except (OSError, EOFError, ValueError, TypeError, LookupError, MemoryError, zipfile.BadZipFile, zlib.error):
            pass
        raise InputError(f"it is damaged, or does not belong to this {FACTS_FILE}", _WRITE_AGAIN)


def _is_whole(fit: RecordFit) -> bool:
    grid = fit.facts.grid
    return bool(
        fit.background.shape == fit.from_land.shape == (grid.rows, grid.columns)
        and fit.airport_lonlat.shape == (len(fit.airport_ids), 2)
        and fit.runways.ends.shape == (len(fit.weights), 2, 2)
        and np.isfinite(fit.runways.ends).all()
        and np.isfinite(fit.background).all()
        and fit.weights.min() >= 0
        and np.allclose([fit.weights.sum(), fit.background[fit.from_land == 0].sum() * grid.cell_m**2], 1, rtol=0.01)
    )
