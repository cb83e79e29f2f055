"""Write the results so that a failed run leaves the earlier ones whole."""

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryFile
from uuid import uuid4

from .._utils.extras import import_extra
from .._utils.messages import in_flags

TABLE, COMPARISONS, REPORT = RESULTS = "markers.csv", "comparisons.csv", "report.html"


def check_extra() -> None:
    for module in ("jinja2", "matplotlib"):  # the rest of it serves only some tables
        import_extra(module, "cli", "The report")


def check_output(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse now what would fail after the work, and leave no trace."""
    remedy = f"Pass another {in_flags('--output') or 'folder'}."
    existing = next(
        path for path in (folder, *folder.absolute().parents) if path.exists()
    )
    if not existing.is_dir():
        raise NotADirectoryError(
            f"Cannot write to {folder}: {existing} is a file. {remedy}"
        )
    try:
        TemporaryFile(dir=existing).close()
    except OSError as error:
        raise OSError(f"Cannot write to {folder}: {error.strerror}. {remedy}") from None
    results = [folder / name for name in RESULTS if (folder / name).exists()]
    for path in inputs:
        if path.exists() and any(map(path.samefile, results)):
            raise ValueError(f"The results would replace {path}. {remedy}")
    _check_unlocked(results)


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Replace no file until all are written in full, and leave no earlier result."""
    folder.mkdir(parents=True, exist_ok=True)
    # On Windows, files from a TemporaryDirectory would stay closed to other users.
    (drafts := folder / f".unfinished-{uuid4().hex}").mkdir()
    try:
        for name, content in files.items():
            Path(drafts, name).write_bytes(content)
        _check_unlocked(folder / name for name in RESULTS if (folder / name).exists())
        for name in files:
            Path(drafts, name).replace(folder / name)
        if COMPARISONS not in files and _is_our_comparisons(folder / COMPARISONS):
            (folder / COMPARISONS).unlink()
    finally:
        shutil.rmtree(drafts)


def _is_our_comparisons(path: Path) -> bool:
    """A file of the user's own may have that name too."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b",class,against,score,p,q," in file.read(64)


def _check_unlocked(paths: Iterable[Path]) -> None:
    """On Windows, Excel locks the file that it shows."""
    for path in paths:
        path.open("r+b").close()
