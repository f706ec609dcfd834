"""Replacing a set of files whole or not at all, though Windows will not move a file that a program has open."""

import errno
import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from geocrash._errors import InputError
from geocrash._files import geopackage_journal

# Seconds before each further try, geocrash's own choice. A virus scanner holds a new file only for a moment.
PAUSES = (0.05, 0.2, 0.5)


@contextmanager
def written_whole(*targets: Path) -> Iterator[list[Path]]:
    """Yield a draft for each target, all in one folder. They replace the targets if the block ends without error."""
    if not targets:
        yield []
        return
    require_writable(*targets)
    staging, earlier = (_unused_name(targets[0].parent, stem) for stem in (".geocrash", "earlier"))
    drafts = [staging / target.name for target in targets]
    try:
        staging.mkdir(parents=True)
        yield drafts
        if len(targets) == 1:
            _patiently(partial(drafts[0].replace, targets[0]))
        else:
            _swap(drafts, targets, earlier)
    except OSError as error:
        raise _cannot_write(error, targets) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def require_writable(*targets: Path) -> None:
    """Refuse, before any long work, files of one folder that could not be written. Nothing is left behind."""
    folder = targets[0].parent
    try:
        nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
        if not nearest.is_dir():
            raise InputError(f"cannot write into {nearest}: it is a file", "Name a folder, or remove that file.")
        (trial := _unused_name(nearest, ".geocrash")).mkdir()
        trial.rmdir()
        for target in targets:
            if target.is_dir():
                raise InputError(f"cannot write {target}: it is a folder", "Choose another name, or move that folder.")
            _patiently(partial(_require_free, target))
    except StopIteration:
        raise InputError(f"cannot write into {folder}: there is no such drive", "Choose another place.") from None
    except OSError as error:
        raise _cannot_write(error, targets) from None


def _unused_name(folder: Path, stem: str) -> Path:
    # Not from tempfile, whose private permissions would go with the files. Short, as Windows limits a path's length.
    return folder / f"{stem}-{uuid.uuid4().hex[:8]}"


def _cannot_write(error: OSError, targets: Sequence[Path]) -> InputError:
    name = Path(error.filename or targets[0]).name
    target = next((target for target in targets if target.name == name), None)
    remedy = "Choose another place."
    if error.errno == errno.ENOSPC:
        remedy = "Free some space, or choose another place."
    elif target and error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY, None):
        remedy = "Close any program that has it open, check that it is not read-only, or choose another place."
    return InputError(
        f"cannot write {target or targets[0].parent}: {error.strerror or error}", f"Nothing was replaced. {remedy}"
    )


def _require_free(target: Path) -> None:
    if target.exists():
        target.open("ab").close()
    # SQLite would lay the old file's journal over the new file.
    if (journal := geopackage_journal(target)).is_file() and journal.stat().st_size:
        raise OSError(errno.EBUSY, f"a GIS has it open, or has left edits in {journal.name}", str(target))


def _swap(drafts: Sequence[Path], targets: Sequence[Path], earlier: Path) -> None:
    """Every old file leaves before a new one comes, so that even a crash leaves no mixture of two runs."""
    begun: list[Path] = []
    earlier.mkdir()
    try:
        for target in targets:
            if target.exists():
                _patiently(partial(target.replace, earlier / target.name))
        for draft, target in zip(drafts, targets, strict=True):
            begun.append(target)
            _patiently(partial(draft.replace, target))
    except BaseException:  # Ctrl-C too.
        _undo(begun, targets, earlier)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def _undo(begun: Sequence[Path], targets: Sequence[Path], earlier: Path) -> None:
    """A file that cannot be moved can often still be copied. Failing that, `earlier` stays, and the user is told."""

    def copy_back(target: Path) -> None:
        shutil.copyfile(earlier / target.name, target)

    def move_back(target: Path) -> None:
        if (earlier / target.name).exists():
            (earlier / target.name).replace(target)

    # While a new file stays, the old ones are better kept together than set beside it.
    if stuck := [target for target in begun if target.exists() and not _either(Path.unlink, copy_back, target)]:
        cause, remedy = f"the unfinished run's {_names(stuck)} could not be removed", "Do not use what is left."
    elif stuck := [target for target in targets if not _either(move_back, copy_back, target)]:
        cause, remedy = f"the earlier {_names(stuck)} could not be put back", "No new file was left."
    else:
        shutil.rmtree(earlier, ignore_errors=True)
        return
    if any(earlier.iterdir()):
        remedy += f" The earlier files are safe in {earlier}."
    else:
        shutil.rmtree(earlier, ignore_errors=True)
    raise InputError(
        f"the files could not all be replaced, and {cause}",
        f"{remedy} Close any program that has them open, and run again.",
        file=earlier.parent,
    ) from None


def _names(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths)


def _either(first: Callable[[Path], None], second: Callable[[Path], None], target: Path) -> bool:
    for step in (first, second):
        try:
            _patiently(partial(step, target))
        except OSError:
            continue
        return True
    return False


def _patiently(step: Callable[[], object]) -> None:
    for pause in PAUSES:
        try:
            step()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    step()
