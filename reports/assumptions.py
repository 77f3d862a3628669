"""What backtests and comparisons take for granted, in the material's own unit."""

from policies.terms.material import Material
from reports.wording.language import words_in


def quantity_text(teu: float, material: Material) -> str:
    return words_in("en").quantity(teu, material)


def days_text(days: int) -> str:
    return f"{days:,} day{'' if days == 1 else 's'}"


def stop_text(material: Material) -> str:
    """What becomes of a barge on a stop day, as the end of a sentence."""
    case = material.case
    if case.tariff.stop_eur_per_teu is not None:
        rate = _rate_text(case.tariff.stop_eur_per_teu, material)
        return f"is assumed to arrive by emergency transport at {rate}"
    if case.waiting_eur_per_teu_day:
        return f"waits for water, at {_rate_text(case.waiting_eur_per_teu_day, material)} a day"
    return "waits for water"


def actuals_text(material: Material, file_name: str | None, seed: int) -> str:
    """Where usage and delays came from. Empty if they are as planned."""
    if file_name is not None:
        return f"Usage and delays are those of {file_name}."
    if material.case.states_variation:
        return f"Usage and delays are simulated from the settings, with seed {seed}."
    return ""


def _rate_text(eur_per_teu: float, material: Material) -> str:
    return f"{round(eur_per_teu / material.units_per_teu, 4):,g} EUR/{material.unit}"
