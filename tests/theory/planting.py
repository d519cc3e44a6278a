"""Planting a bug in the real DTA or NDTA."""

import inspect
from dataclasses import replace

from cqk_analysis.algorithms import ALGORITHMS


def plant(monkeypatch, name, right, wrong):
    """From now on `name` runs its kernel's own source, with `wrong` in place of `right`."""
    algorithm = ALGORITHMS[name]
    kernel = algorithm.listing.kernel
    source = inspect.getsource(kernel)
    assert source.count(right) == 1, f"{name} has {right!r} {source.count(right)} times"
    names = dict(kernel.__globals__)
    exec(source[source.index("def ") :].replace(right, wrong), names)
    listing = replace(algorithm.listing, kernel=names[kernel.__name__])
    monkeypatch.setitem(ALGORITHMS, name, replace(algorithm, listing=listing, run=listing.run))
