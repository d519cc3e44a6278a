"""`cqk solve`."""


def solve() -> None:
    """Not written yet."""
    raise NotImplementedError
