"""Whether a saving on simulated paths is more than the luck of the draw."""

_STANDARD_ERRORS = 2


def is_clear(saving_eur: float, standard_error_eur: float) -> bool:
    return abs(saving_eur) > max(_STANDARD_ERRORS * standard_error_eur, 0.5)
