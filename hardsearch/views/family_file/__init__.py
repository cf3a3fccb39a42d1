"""An instance as a short Python file, with a family that grows it as the search would.

`chains.py` finds a repeated motif, `sizes.py` has the rules for counts and blocks, `bodies.py` writes the
function's body, and `writing.py` chooses among those and writes the rest of the file.
"""
