"""Quantities as planners type them."""

import re

from policies.errors import InputError
from policies.terms.material import Material

_QUANTITY = re.compile(r"\s*(?P<number>\d{1,9}(\.\d+)?)\s*(?P<unit>t|teu)?\s*", re.IGNORECASE)
_LIKE_GERMAN_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")

QUANTITY_HELP = "82.5 for TEU, or 990t for tonnes. For bulk goods, 990 is tonnes too."


def parse_teu(text: str, material: Material) -> float:
    found = _QUANTITY.fullmatch(text)
    if found is None:
        examples = "82.5 for TEU, 990t for tonnes" if material.has_teu else "1250 or 1250.5t"
        raise InputError(
            f"{text!r} is not a quantity. Use 0 or more, with a decimal point and no thousands "
            f"separator: {examples}."
        )
    number, unit = found["number"], (found["unit"] or "").lower()
    if not material.has_teu and unit == "teu":
        raise InputError(f"Material {material.number} has no TEU. Write its tonnes, as in 990t.")
    if material.has_teu and material.unit == "t" and not unit:
        raise InputError(
            f"Material {material.number} is kept in tonnes, so {text} could mean either unit. "
            f"Write {number}t or {number}TEU."
        )
    per_teu = material.tonnes_per_teu if unit == "t" else 1
    teu = float(number) / per_teu
    # 82.125 TEU is plain enough where no store could hold 82,125.
    in_tonnes = unit == "t" or not material.has_teu
    could_be_thousands = in_tonnes or 1000 * teu <= 10 * material.case.capacity_teu
    if could_be_thousands and _LIKE_GERMAN_THOUSANDS.fullmatch(number):
        raise InputError(
            f"{text!r} is ambiguous: its point may separate thousands, as German does. Write "
            f"{number.replace('.', '')}{found['unit'] or ''} or, if it is a decimal point, "
            f"{number}0{found['unit'] or ''}."
        )
    return teu
