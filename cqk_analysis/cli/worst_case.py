"""`cqk worst-case`."""


def worst_case() -> None:
    """Not written yet."""
    raise NotImplementedError
