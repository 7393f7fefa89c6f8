"""Views of results: terminal text, JSON, SARIF, DOT and HTML. None of them prints."""
