"""The estimates beside the settings, and the lines to paste where they differ."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from policies.terms.material import Material
from reports.page.numbers import number, percent
from reports.review.wording import counted
from reports.wording.language import capitalised
from training.review.estimates.barge_loads import FEWEST_BARGES
from training.review.estimates.delays import DelayEstimate
from training.review.estimates.interval import Estimate
from training.review.estimates.usage import UsageEstimate
from training.review.estimates.variation import Variation
from training.review.past import InsufficientData


@dataclass(frozen=True)
class EstimateRow:
    what: str
    estimate: Estimate
    evidence: str
    text: Callable[[float], str] = percent


def estimate_rows(variation: Variation) -> Iterator[EstimateRow]:
    if isinstance(usage := variation.usage, UsageEstimate):
        days = counted(usage.days, "day")
        yield EstimateRow("Usage as a share of the plan", usage.share_of_plan, days)
        yield EstimateRow("Spread of a day's usage", usage.spread, days)
        if usage.persistence:
            yield EstimateRow("Persistence of usage", usage.persistence, days, _hundredths)
    for mode, delay in variation.delays.items():
        if isinstance(delay, DelayEstimate):
            loads = counted(delay.loads, "load")
            yield EstimateRow(f"{capitalised(mode)}: on time", delay.on_time, loads)
            yield EstimateRow(
                f"{capitalised(mode)}: mean days late", delay.mean_days, loads, _tenths
            )
    for band in variation.barge_loads:
        if band.load:
            what = f"Barge load from {band.from_cm:g} cm"
            yield EstimateRow(what, band.load, counted(band.barges, "barge"))


def lacking_estimates(variation: Variation) -> list[str]:
    reasons = [variation.usage.reason] if isinstance(variation.usage, InsufficientData) else []
    reasons += [
        f"{capitalised(mode)}: {found.reason}"
        for mode, found in variation.delays.items()
        if isinstance(found, InsufficientData)
    ]
    if thin := [f"{band.from_cm:g}" for band in variation.barge_loads if band.load is None]:
        reasons.append(
            f"Barge loads: fewer than {FEWEST_BARGES} barges with a known load came in the "
            f"{'band' if len(thin) == 1 else 'bands'} from {', '.join(thin)} cm."
        )
    return reasons


def settings_lines(material: Material, variation: Variation | InsufficientData) -> list[str]:
    """For config.toml. Empty if the books agree with the settings."""
    if isinstance(variation, InsufficientData):
        return []
    table, lines = f"materials.{_key(material.number)}", []
    if own := list(_usage_lines(material, variation)):
        lines += [f"[{table}]", *own]
    for kind in material.case.order_types:
        if percents := variation.other_delays.get(kind.mode):
            lines += [f"[{table}.order_types.{_key(kind.name)}]"]
            lines += [f"late_days_percent = {list(percents)}"]
    lines += [
        f"# In the tariff, give the band from {from_cm:g} cm: load = {load:g}"
        for from_cm, load in variation.other_loads.items()
    ]
    return lines


def _usage_lines(material: Material, variation: Variation) -> Iterator[str]:
    if not isinstance(usage := variation.usage, UsageEstimate):
        return
    if usage.share_of_plan.differs:
        per_day = material.case.demand.teu_per_day * material.units_per_teu
        yield f"demand_per_day = {float(f'{per_day * usage.share_of_plan.value:.3g}'):g}"
    if usage.spread.differs:
        yield f"usage_spread = {usage.spread.value:.2f}"
    # A site that states no spread has not thought about persistence either.
    if usage.persistence and (usage.persistence.differs or not usage.spread.stated):
        yield f"usage_persistence = {usage.persistence.value:.2f}"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)


def _hundredths(value: float) -> str:
    return number(value, 2)


def _tenths(value: float) -> str:
    return number(value, 1)
