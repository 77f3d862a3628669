"""Quantities as planners type them."""

import math

from feeds.typed import split_unit, typed_number
from policies.errors import InputError
from policies.terms.material import Material

QUANTITY_HELP = "82.5 for TEU, or 990t for tonnes. For bulk goods, 990 is tonnes too."


def parse_teu(text: str, material: Material, default_unit: str = "") -> float:
    """`default_unit` is one that the planner was shown beside the field."""
    number, unit = split_unit(text)
    unit = unit or default_unit
    if not material.has_teu and unit == "TEU":
        raise InputError(f"Material {material.number} has no TEU. Write its tonnes, as in 990t.")
    # 82.125 TEU is plain enough where no store could hold 82,125.
    in_tonnes = unit == "t" or not material.has_teu
    value = typed_number(number, at_most=math.inf if in_tonnes else 10 * material.case.capacity_teu)
    if value < 0:
        raise InputError(f"{text!r} is not a quantity. Use 0 or more.")
    if material.has_teu and material.unit == "t" and not unit:
        raise InputError(
            f"Material {material.number} is kept in tonnes, so {text} could mean either unit. "
            f"Write {number}t or {number}TEU."
        )
    return value / (material.tonnes_per_teu if unit == "t" else 1)
