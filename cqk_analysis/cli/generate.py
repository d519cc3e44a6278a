"""`cqk generate`."""


def generate() -> None:
    """Not written yet."""
    raise NotImplementedError
