"""Spreading independent tasks over an executor, and reporting how far they are."""

from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the work done and the work in all. The library itself never prints."""
