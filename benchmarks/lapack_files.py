"""The files of a Reference LAPACK checkout that the benchmarks read."""

from pathlib import Path

_HELPERS = ("dlamch", "slamch", "droundup_lwork", "sroundup_lwork")


def lapack_files(checkout: Path) -> list[Path]:
    """All Fortran under SRC and BLAS/SRC, and the four routines that they need from INSTALL."""
    found = [*(checkout / "SRC").rglob("*"), *(checkout / "BLAS" / "SRC").rglob("*")]
    sources = sorted(path for path in found if path.suffix.lower() in (".f", ".f90"))
    if not sources:
        raise SystemExit(f"{checkout} is not a checkout of Reference LAPACK")
    return [*sources, *(checkout / "INSTALL" / f"{name}.f" for name in _HELPERS)]
