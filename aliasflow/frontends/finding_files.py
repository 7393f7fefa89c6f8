"""Finds the source files in what a user has named, and the include files among them."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePath

from aliasflow.cfg import InputError, Notice, Position

_CPLUSPLUS = (".cc", ".cpp", ".cxx", ".c++", ".cu", ".hpp", ".hh", ".hxx")
_PASS_ITS_IR = "C++ is not compiled; pass its LLVM IR, from clang++ -S -emit-llvm -g"
# Source code that no front end reads, or that a folder gives only on request.
_OTHER_SOURCES = (".fypp", ".pf", ".cuf", ".c", ".ll", ".bc", ".dpr", *_CPLUSPLUS)


def matches(path: Path, patterns: Iterable[str]) -> bool:
    """Whether a file, or a folder around it, fits a glob.

    A pattern with no slash fits any name in the path. Others are paths from the current folder.

    >>> matches(Path("src/vendor/a.f"), ["vendor"]), matches(Path("src/a.f"), ["lib/*"])
    (True, False)
    """
    whole = PurePath(os.path.abspath(path))  # noqa: PTH100
    for pattern in (pattern.rstrip("/") for pattern in patterns):
        if "/" in pattern:
            pattern = os.path.abspath(pattern)  # noqa: PTH100
            variants = {pattern, pattern.replace("/**/", "/")}
            if any(fnmatchcase(str(at), one) for at in (whole, *whole.parents) for one in variants):
                return True
        elif any(fnmatchcase(name, pattern) for name in path.parts):
            return True
    return False


class FileFinder:
    """Lists each file once, in the order given. A folder's come in the order of their names.

    It gives those of the `second_choice` of suffixes only if it has no others.
    """

    def __init__(
        self,
        suffixes: Collection[str],
        exclude: Sequence[str],
        on_error: Callable[[InputError], None],
        second_choice: Collection[str] = (),
    ) -> None:
        self._second_choice = second_choice
        self._suffixes, self._exclude, self._on_error = suffixes, exclude, on_error
        self.notices: list[Notice] = []
        """What was passed over."""

    def find(self, paths: Iterable[Path]) -> list[Path]:
        """The source files at some paths."""
        found: dict[str, Path] = {}
        for path in paths:
            try:
                for file in self._files_at(path):
                    found.setdefault(os.path.realpath(file), file)
            except InputError as error:
                self._on_error(error)
        return list(found.values())

    def _files_at(self, path: Path) -> list[Path]:
        place, known = Position(str(path)), " ".join(self._suffixes)
        if not os.path.lexists(path):
            raise InputError("no such file or folder", place)
        if not path.is_dir():
            if path.suffix.lower() in _CPLUSPLUS or path.suffix == ".C":
                raise InputError(_PASS_ITS_IR, place)
            if path.suffix.lower() not in self._suffixes:
                raise InputError(
                    f"the suffix does not tell the language; use one of {known}", place
                )
            return [path]
        every = list(_walk(path, self._on_error))
        kept = [file for file in every if not self._is_excluded(file, path)]
        present = {file.suffix.lower() for file in every}
        wanted = present.intersection(self._suffixes).difference(self._second_choice) or set(
            self._suffixes
        )
        # A header is read through the files that include it, if there are any.
        wanted -= {".h"} if ".c" in present else set()
        # Opening a pipe would wait for ever.
        files = [at for at in kept if at.suffix.lower() in wanted and not at.is_fifo()]
        others = [
            at
            for at in kept
            if at.suffix.lower() in _OTHER_SOURCES and at.suffix.lower() not in wanted
        ]
        passed_over = _passed_over(others)
        if present & {".c", ".ll", ".bc"} - wanted:
            passed_over += "; --with-c reads C and LLVM IR too"
        elif not present.isdisjoint(_CPLUSPLUS):
            passed_over += f"; {_PASS_ITS_IR}"
        if not any(file.suffix.lower() in self._suffixes and not file.is_fifo() for file in every):
            cause = f"this folder has no source file ({known})"
            raise InputError(f"{cause}; {passed_over}" if passed_over else cause, place)
        self.notices += [Notice(passed_over, place)] if passed_over else []
        return files

    def _is_excluded(self, file: Path, root: Path) -> bool:
        """The folders above the one that was named do not count, for a pattern that is a name."""
        return any(
            matches(file if "/" in pattern.rstrip("/") else file.relative_to(root), [pattern])
            for pattern in self._exclude
        )


def _passed_over(files: Sequence[Path]) -> str:
    counts = Counter(file.suffix.lower() for file in files)
    kinds = ", ".join(f"{count:,} {suffix}" for suffix, count in counts.most_common())
    noun = "file was" if len(files) == 1 else "files were"
    return f"{kinds} {noun} passed over, such as {files[0]}" if files else ""


def _walk(root: Path, on_error: Callable[[InputError], None]) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        on_error(InputError(f"cannot be read: {error.strerror}", Position(error.filename)))

    for folder, subfolders, names in os.walk(root, onerror=unreadable):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith("."))


def include_among(roots: Sequence[Path], name: str, beside: str) -> str | None:
    """The file of a name that is nearest to another, unless two are equally near."""
    ending, here = PurePath(name).parts, PurePath(os.path.abspath(beside)).parts  # noqa: PTH100
    nearness = {
        os.path.normpath(file): len(os.path.commonprefix([here, file.absolute().parts]))
        for file in files_by_name(tuple(roots)).get(PurePath(name).name, ())
        if file.absolute().parts[-len(ending) :] == ending and file.is_file()
    }
    nearest = [file for file in nearness if nearness[file] == max(nearness.values())]
    return nearest[0] if len(nearest) == 1 else None


@lru_cache(maxsize=1)
def files_by_name(roots: tuple[Path, ...]) -> dict[str, list[Path]]:
    """All the files at some paths. A load clears this, since files come and go."""
    by_name: dict[str, list[Path]] = {}
    for root in roots:
        for file in _walk(root, lambda error: None) if root.is_dir() else [root]:
            by_name.setdefault(file.name, []).append(file)
    return by_name
