"""What is asked of a run, beside its data."""

from dataclasses import dataclass, field

from cqk_analysis.errors import require_choice
from cqk_analysis.runtime.parallel import Progress

RESET_RULES = ("updated", "prior")
REMOVAL_ORDERS = ("insertion", "reverse", "swap")
CHOICES = {"reset_rule": RESET_RULES, "removal_order": REMOVAL_ORDERS}
"""The choices that the paper leaves open. The first of each is the default."""


@dataclass(frozen=True)
class Options:
    """The choices that the paper leaves open, and how closely the run is followed.

    `record` keeps its events or comparisons. With `bare`, a user's function gets the numbers as
    they are, which is quicker and counts no comparisons.
    """

    reset_rule: str = RESET_RULES[0]
    removal_order: str = REMOVAL_ORDERS[0]
    record: bool = False
    bare: bool = False
    progress: Progress | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        require_choice("reset rule", self.reset_rule, RESET_RULES)
        require_choice("removal order", self.removal_order, REMOVAL_ORDERS)

    @property
    def chosen(self) -> dict[str, str]:
        """The choices that are not the default."""
        made = {name: getattr(self, name) for name in CHOICES}
        return {name: word for name, word in made.items() if word != CHOICES[name][0]}

    @property
    def remark(self) -> str:
        """Those choices in words, to follow an algorithm's name."""
        nouns = {"reset_rule": "reset rule", "removal_order": "order"}
        return "".join(f", {word} {nouns[name]}" for name, word in self.chosen.items())
