"""Timing whole processes beside each other, and the environments of the peers."""

import os
import subprocess
import sys
import venv
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from inputs import Inputs

HERE = Path(__file__).resolve().parent
PEERS = {
    "duckdb": ["duckdb>=2.0,<2.1"],
    "movingpandas": ["movingpandas>=0.23,<0.24", "pyarrow"],
    "traffic": ["traffic==2.13", "pandas<3"],
}


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: float
    output: Path

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_bytes / 1e6:,.0f} MB"


class Row(NamedTuple):
    work: str
    measured: str
    ratio: float
    goal: str = ""
    met: bool | None = None


def at_most(work: str, measured: str, ratio: float, limit: float) -> Row:
    return Row(work, measured, ratio, f"at most {limit:g}", ratio <= limit)


def under_a_gigabyte(row: Row, timing: Timing) -> Row:
    return row._replace(goal=f"{row.goal}, under 1 GB", met=row.met and timing.peak_bytes < 1e9)


def at_least(work: str, measured: str, ratio: float, limit: float) -> Row:
    return Row(work, measured, ratio, f"at least {limit:g}", ratio >= limit)


def require(condition: bool, disagreement: str) -> None:
    """A time means nothing if the answers differ."""
    if not condition:
        raise SystemExit(f"The answers differ: {disagreement}")


def national_files() -> list[Path]:
    """Those in the folder that GEOCRASH_AVIATION names. A NASR archive in its subfolder `whole` is preferred."""
    if "GEOCRASH_AVIATION" not in os.environ:
        return []
    folder = Path(os.environ["GEOCRASH_AVIATION"])
    archives = list(folder.glob("whole/*_CSV.zip")) or list(folder.glob("*_CSV.zip"))
    return [*archives, *folder.glob("NfdcFacilities.*"), *folder.glob("*airspace*")]


def geocrash(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "geocrash", *arguments]


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.repeats = folder, repeats

    def python_of(self, peer: str) -> Path:
        """The peer's own environment, made on first use."""
        home = self.folder / f"env_{peer}"
        python, ready = home / "bin" / "python", home / "ready"
        if not ready.exists():
            print(f"Installing {peer}", file=sys.stderr)
            venv.create(home, with_pip=True, clear=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS[peer]], check=True, stdout=sys.stderr)
            ready.touch()
        return python

    def peer(self, name: str, script: str, *arguments: object) -> list[object]:
        return [self.python_of(name), HERE / "peers" / script, *arguments]

    @cached_property
    def inputs(self) -> Inputs:
        (day,) = self.python_of("traffic").parents[1].glob("lib/*/site-packages/traffic/**/switzerland.json.gz")
        return Inputs(day, self.folder)

    def time(self, *commands: list[object], repeats: int | None = None) -> list[Timing]:
        """The quickest run of each command. They take turns, so that other load on the machine meets them alike."""
        rounds = [
            [self._once(command, self.folder / f"output_{number}") for number, command in enumerate(commands)]
            for _ in range(min(repeats or self.repeats, self.repeats))
        ]
        return [
            min(runs)._replace(peak_bytes=max(run.peak_bytes for run in runs)) for runs in zip(*rounds, strict=True)
        ]

    def _once(self, command: list[object], output: Path) -> Timing:
        # Installed packages have their bytecode compiled, so all get a cache for it, a clone as well.
        environment = {
            **os.environ,
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self.folder / "bytecode"),
        }
        measure = [sys.executable, HERE / "measure.py", output, *map(str, command)]
        done = subprocess.run(measure, capture_output=True, text=True, env=environment, check=False)
        if done.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        seconds, cpu_seconds, peak_bytes = map(float, done.stdout.split())
        return Timing(seconds, cpu_seconds, peak_bytes, output)
