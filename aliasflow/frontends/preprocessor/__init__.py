"""The C preprocessor in its traditional mode, as `gfortran -cpp` runs it, and INCLUDE lines."""

from aliasflow.frontends.preprocessor.directives import Preprocessor, SourceLine

__all__ = ["Preprocessor", "SourceLine"]
