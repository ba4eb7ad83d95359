"""The decision of STEM and its relatives: what may be given up, and by how much."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema

from stemwise.errors import invalid_decision, quote
from stemwise.methods.base import Action
from stemwise.methods.fields import ObjectiveName, SomeObjectives
from stemwise.payoff.frame import Senses

_PERCENTAGE = r"^\s*([0-9]{1,9}(\.[0-9]*)?|\.[0-9]+)\s*%\s*$"


def _amount(value: Any) -> float | str:
    if isinstance(value, str) and re.match(_PERCENTAGE, value):
        return value
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if (number and value < 0) or (isinstance(value, str) and value.lstrip().startswith("-")):
        raise ValueError(f"the amount to give up cannot be negative, but is {quote(value)}")
    if not (number and value <= 1e30):
        raise ValueError(f"the amount must be a finite number or a percentage such as '5%', not {quote(value)}")
    return float(value)


Amount = Annotated[
    float | str,
    PlainValidator(_amount),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"type": "string", "pattern": _PERCENTAGE}]}),
]


class Relax(Action):
    """Give up some of one or more objectives, so that the others can improve."""

    name = "relax"

    relax: SomeObjectives[Amount] = Field(
        description="The most that each objective may lose: an amount in its unit, or a percentage such as 5%."
    )
    hold: list[ObjectiveName] = Field(default=[], description="Objectives that are good enough, but may not get worse.")

    def floors(self, senses: Senses, current: Sequence[float]) -> dict[int, float]:
        """The least that each gain may be after this decision."""
        floors = dict(enumerate(current))
        for name, amount in self.relax.items():
            index = senses.names.index(name)
            floors[index] -= (
                abs(current[index]) * float(amount.replace("%", "")) / 100 if isinstance(amount, str) else amount
            )
        return floors

    def improving(self, senses: Senses) -> list[bool]:
        """Which objectives are to improve. Refuses a decision that leaves none."""
        if not self.relax:
            raise invalid_decision("relax: name at least one objective to give up")
        if both := [name for name in self.hold if name in self.relax]:
            raise invalid_decision(f"hold: {quote(both[0])} cannot be both relaxed and held")
        improving = [name not in self.relax and name not in self.hold for name in senses.names]
        if not any(improving):
            raise invalid_decision("relax: every objective is relaxed or held; leave at least one to improve")
        return improving
