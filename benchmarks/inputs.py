"""Large inputs: one real day over Switzerland, repeated on later days with small shifts."""

import gzip
import shutil
from pathlib import Path

import numpy as np
import polars as pl

GOESGEN = (47.3658, 7.9667)


class Inputs:
    """Files are made on first use and kept in `folder`."""

    def __init__(self, swiss_day: Path, folder: Path) -> None:
        self.folder = folder
        day = pl.read_json(gzip.decompress(swiss_day.read_bytes()), infer_schema_length=None)
        self.day = day.with_columns(pl.from_epoch("timestamp", "ms").dt.replace_time_zone("UTC"))

    def days_for(self, positions: int) -> int:
        return round(positions / len(self.day))

    def _shifted(self, number: int) -> pl.DataFrame:
        north, east = np.random.default_rng(number).uniform(-0.02, 0.02, 2) if number else (0, 0)
        return self.day.with_columns(
            pl.col("timestamp") + pl.duration(days=number), pl.col("latitude") + north, pl.col("longitude") + east
        )

    def daily(self, positions: int) -> Path:
        """A folder with one Parquet file a day."""
        folder = self.folder / f"daily_{positions}"
        if not folder.exists():
            draft = self.folder / "draft"
            draft.mkdir(parents=True, exist_ok=True)
            for stale in draft.iterdir():
                stale.unlink()
            for number in range(self.days_for(positions)):
                self._shifted(number).write_parquet(draft / f"day_{number:04}.parquet")
            draft.rename(folder)
        return folder

    def single(self, positions: int, suffix: str) -> Path:
        """The same rows as one file, "parquet" or "csv"."""
        path = self.folder / f"single_{positions}.{suffix}"
        if not path.exists():
            rows, draft = pl.scan_parquet(self.daily(positions) / "*.parquet"), path.with_suffix(".draft")
            if suffix == "csv":
                rows.sink_csv(draft, datetime_format="%Y-%m-%d %H:%M:%S%:z")
            else:
                rows.sink_parquet(draft)
            draft.rename(path)
        return path

    def gzipped(self, positions: int) -> Path:
        path = self.folder / f"single_{positions}.csv.gz"
        if not path.exists():
            with self.single(positions, "csv").open("rb") as plain, gzip.open(path.with_suffix(".draft"), "wb") as out:
                shutil.copyfileobj(plain, out)
            path.with_suffix(".draft").rename(path)
        return path

    def crowded(self, positions: int) -> Path:
        """The same flights all on one day, in order of time, as in a national feed."""
        path = self.folder / f"crowded_{positions}.parquet"
        if not path.exists():
            days = [
                self._shifted(n).with_columns(pl.col("timestamp") - pl.duration(days=n), pl.col("icao24") + f"-{n}")
                for n in range(self.days_for(positions))
            ]
            pl.concat(days).sort("timestamp").write_parquet(path.with_suffix(".draft"))
            path.with_suffix(".draft").rename(path)
        return path

    def sites(self, count: int) -> Path:
        """Sites drawn evenly over the day's region."""
        draw = np.random.default_rng(0).uniform
        lat, lon = (draw(self.day[name].min(), self.day[name].max(), count) for name in ("latitude", "longitude"))
        path = self.folder / f"sites_{count}.csv"
        pl.DataFrame({"name": [f"site {n}" for n in range(count)], "lat": lat, "lon": lon}).write_csv(path)
        return path
