"""The result of a sweep: its rows, and the growth of a count along each series of them."""

from collections.abc import Iterator
from dataclasses import dataclass

from cqk_analysis.errors import require_choice
from cqk_analysis.tracing.sweeps.cases import COUNTS, Row
from cqk_analysis.tracing.sweeps.laws import Polynomial, PowerLaw, fit_growth


@dataclass(frozen=True)
class Series:
    """One algorithm in one arithmetic on one family: a count for each run, and their `law`.

    Runs that broke down stopped counting early, so they are left out, and `broken` has their sizes.
    """

    family: str
    algorithm: str
    arithmetic: str
    sizes: tuple[int, ...]
    counts: tuple[int, ...]
    broken: tuple[int, ...]
    law: Polynomial | PowerLaw | None

    @property
    def evidence(self) -> str:
        """What the law rests on, or why there is none."""
        if self.law:
            text = self.law.evidence
        else:
            text = "a fit needs 3 sizes" if len(set(self.sizes)) < 3 else "0 at some sizes"
        return f"{text}; {len(self.broken):,} broke down" if self.broken else text


@dataclass(frozen=True, repr=False)
class Sweep:
    """A tidy table, with a dict for each run. `write_table` and `pandas.DataFrame` take `rows`."""

    rows: list[Row]

    def growth(self, count: str = "examined") -> list[Series]:
        """Fit "additions", "resets", "removals", "passes" or "examined" against n."""
        require_choice("count", count, COUNTS)
        grouped: dict[tuple[str, str, str], list[Row]] = {}
        for row in self.rows:
            grouped.setdefault((row["family"], row["algorithm"], row["arithmetic"]), []).append(row)
        found = []
        for names, rows in grouped.items():
            sound = [row for row in rows if not row["breakdown"]]
            sizes, counts = (tuple(row[name] for row in sound) for name in ("n", count))
            broken = tuple(row["n"] for row in rows if row["breakdown"])
            found.append(Series(*names, sizes, counts, broken, fit_growth(sizes, counts)))
        return found

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self):,} runs>"
