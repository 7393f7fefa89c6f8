"""REACH and the exposed uses at a point, under any condition."""
