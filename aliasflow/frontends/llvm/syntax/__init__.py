"""Reads the text of LLVM IR, as LLVM prints it. That it is valid has been checked already."""
