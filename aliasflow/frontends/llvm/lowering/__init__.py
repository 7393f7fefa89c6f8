"""Lays down the blocks of each function. Memory is arrays of bytes, one for each object."""
