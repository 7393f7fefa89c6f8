"""Each kind of statement, and `sequence`, which lays them down in order."""
