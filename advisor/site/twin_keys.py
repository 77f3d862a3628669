"""Every price in the settings can be stated per TEU or per tonne."""

from typing import Any


def twin(key: str) -> str:
    if "_per_tonne" in key:
        return key.replace("eur_per_tonne", "eur_per_teu")
    return key.replace("eur_per_teu", "eur_per_tonne")


def per_teu(values: dict[str, Any], tonnes_per_teu: float) -> dict[str, Any]:
    return values | {
        twin(key): round(eur * tonnes_per_teu, 6)
        for key, eur in values.items()
        if "eur_per_tonne" in key and eur is not None
    }


def unit_faults(values: dict[str, Any], has_teu: bool) -> list[str]:
    stated = [key for key, eur in values.items() if "eur_per_teu" in key and eur is not None]
    if not has_teu:
        return [
            f"{key}: the material has no TEU. Use {twin(key)}, or add tonnes_per_teu."
            for key in stated
        ]
    return [
        f"{key}: {twin(key)} is given too. Keep one."
        for key in stated
        if values[twin(key)] is not None
    ]
