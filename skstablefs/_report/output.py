"""Replace all of a run's files together, or none of them."""

import os
import shutil
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryFile
from uuid import uuid4

from .._utils.extras import import_extra
from .._utils.messages import in_flags, listing
from .._utils.rules import require_word, warn

TABLE, COMPARISONS, REPORT = RESULTS = "markers.csv", "comparisons.csv", "report.html"
WORKBOOK = "markers.xlsx"
FIGURES = "figures"
FORMATS = ("xlsx", "svg", "pdf", "png")
# It lists the exported files with their hashes, so that a later run can tell them from
# the user's own, and from those that the user has worked on.
_RECORD = ".exported"


def check_export(export: str | Iterable[str] | None) -> list[str]:
    """Return the formats, each once, if what writes the report is installed."""
    is_single = isinstance(export, str) or not isinstance(export, Iterable | None)
    formats = [export] if is_single else list(export or ())
    for each in formats:
        require_word("export", each, *FORMATS)
        import_extra("openpyxl" if each == "xlsx" else "matplotlib", "cli", "Exporting")
    import_extra("jinja2", "cli", "The report")
    return list(dict.fromkeys(map(str, formats)))


def check_output(
    folder: Path, inputs: Iterable[Path], formats: Collection[str]
) -> None:
    """Refuse now what would fail after the work, and leave no trace."""
    remedy = f"Pass another {in_flags('--output') or 'folder'}."
    deepest = folder / FIGURES if set(formats) - {"xlsx"} else folder
    existing = next(
        path for path in (deepest, *deepest.absolute().parents) if path.exists()
    )
    if not existing.is_dir():
        raise NotADirectoryError(
            f"Cannot write to {folder}: {existing} is a file. {remedy}"
        )
    try:
        TemporaryFile(dir=existing).close()
    except OSError as error:
        raise OSError(f"Cannot write to {folder}: {error.strerror}. {remedy}") from None
    names = [*RESULTS, *_exported(folder)[0], *[WORKBOOK] * ("xlsx" in formats)]
    results = [folder / name for name in names if (folder / name).exists()]
    for path in inputs:
        if path.exists() and any(map(path.samefile, results)):
            raise ValueError(f"The results would replace {path}. {remedy}")
    _check_unlocked(results)


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files, and remove those of an earlier run that this one lacks."""
    if exported := [name for name in files if name not in RESULTS]:
        record = "".join(_entry(name, files[name]) + "\n" for name in exported)
        files = {**files, _RECORD: record.encode()}
    folder.mkdir(parents=True, exist_ok=True)
    unchanged, changed = _exported(folder)
    stale = [*unchanged, _RECORD, *[COMPARISONS] * _is_our_comparisons(folder)]
    earlier = [
        x for x in dict.fromkeys([*files, *stale]) if os.path.lexists(folder / x)
    ]
    # On Windows, files from a TemporaryDirectory would stay closed to other users.
    (work := folder / f".unfinished-{uuid4().hex}").mkdir()
    drafts = {name: work / f"new {Path(name).name}" for name in files}
    moves = [(folder / name, work / f"old {Path(name).name}") for name in earlier]
    moves += [(draft, folder / name) for name, draft in drafts.items()]
    try:
        for name, draft in drafts.items():
            draft.write_bytes(files[name])
        _check_unlocked(folder / name for name in earlier if (folder / name).exists())
    except BaseException:
        shutil.rmtree(work)
        raise
    _move_all(moves, work)
    if any(name.startswith(FIGURES) for name in unchanged):
        with suppress(OSError):  # unless it is empty
            (folder / FIGURES).rmdir()
    if kept := [name for name in changed if name not in files]:
        warn(
            f"These are from an earlier run, and were kept as they have been edited: "
            f"{listing(kept)}. Move them, lest they pass for this run's."
        )


def _move_all(moves: list[tuple[Path, Path]], work: Path) -> None:
    """Undo all moves if one fails. If even that fails, ``work`` keeps the old files."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        shutil.rmtree(work)
        raise
    shutil.rmtree(work)


def _entry(name: str, content: bytes) -> str:
    return f"{sha256(content).hexdigest()}  {name}"


def _exported(folder: Path) -> tuple[list[str], list[str]]:
    """Return an earlier run's exports that are as it wrote them, and the others."""
    if not (folder / _RECORD).is_file():
        return [], []
    entries = (folder / _RECORD).read_text("utf-8", "replace").split("\n")
    recorded = {entry.partition("  ")[2] for entry in entries}
    present = [WORKBOOK, *(f"{FIGURES}/{x.name}" for x in (folder / FIGURES).glob("*"))]
    names = [x for x in present if x in recorded and (folder / x).is_file()]
    unchanged = [x for x in names if _entry(x, (folder / x).read_bytes()) in entries]
    return unchanged, [name for name in names if name not in unchanged]


def _is_our_comparisons(folder: Path) -> bool:
    """A file of the user's own may have that name too."""
    if not (folder / COMPARISONS).is_file():
        return False
    with (folder / COMPARISONS).open("rb") as file:
        return b",class,against,score,p,q," in file.read(64)


def _check_unlocked(paths: Iterable[Path]) -> None:
    """On Windows, Excel locks the file that it shows."""
    for path in paths:
        path.open("r+b").close()
