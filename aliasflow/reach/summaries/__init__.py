"""Def, Pre and Use of arcs and of procedures, solved on demand from the callees up."""
