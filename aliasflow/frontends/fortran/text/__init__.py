"""The normaliser: from a file's text to its statements, each with its line and column."""
