"""`cqk verify`."""


def verify() -> None:
    """Not written yet."""
    raise NotImplementedError
