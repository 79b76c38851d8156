"""The blocks: C++ classes, with argument checks and filter design added in Python."""
