"""From statements to program units. Nothing here knows what a name means.

A statement's keyword is found in its text without blanks, as fixed form demands. Its operands go
to tree-sitter, one statement at a time, so that a bad statement never damages its neighbours.
"""
