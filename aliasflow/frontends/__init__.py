"""Text in, `cfg` out. Each language's parser is imported when a file of it is first read."""

from aliasflow.frontends.loading import load, load_module, parse

__all__ = ["load", "load_module", "parse"]
