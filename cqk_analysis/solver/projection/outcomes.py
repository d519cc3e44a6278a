"""What a kernel reports about each row, and the radii that floats can be trusted with."""

DONE = 0
UNDONE = 1
"""The row is not written: it is not valid, or it needs rationals."""
FULL = 2
"""The row is written, but its caps hold no more than the radius, to within rounding."""

SAFE_RADII = (1e-280, 1e280)
"""Between these, no sum of distances overflows and no step underflows."""
