"""Quantities as planners type and read them."""

import re

from policies.errors import InputError
from policies.terms.material import Material

_QUANTITY = re.compile(r"\s*(?P<number>\d{1,9}(\.\d+)?)\s*(?P<unit>t|teu)?\s*", re.IGNORECASE)

QUANTITY_HELP = "In TEU, or in tonnes if it ends in t: 82.5 or 990t."


def parse_teu(text: str, material: Material) -> float:
    found = _QUANTITY.fullmatch(text)
    if found is None:
        raise InputError(
            f"{text!r} is not a quantity. Use 0 or more, with a decimal point and no thousands "
            "separator: 82.5 for TEU, 990t for tonnes."
        )
    if material.unit == "t" and found["unit"] is None:
        raise InputError(
            f"Material {material.number} is kept in tonnes, so {text} could mean either unit. "
            f"Write {found['number']}t or {found['number']}TEU."
        )
    in_tonnes = (found["unit"] or "").lower() == "t"
    return float(found["number"]) / (material.tonnes_per_teu if in_tonnes else 1)


def quantity_text(quantity_teu: float, material: Material) -> str:
    return f"{round(quantity_teu * material.units_per_teu, 2):.10g} {material.unit}"
