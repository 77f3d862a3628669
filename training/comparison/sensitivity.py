"""How the saving moves with the two rates that are least certain.

The trees are not trained again. They play the same years on the changed terms, and see the
change wherever they test an expected rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from policies.terms.case import Case
from training.backtest.planners import RiverRecord, TreePlanner
from training.baselines.simple_rules import run_sq
from training.comparison.walk import Walk, play_years
from training.progress import Progress, silent
from training.simulation.window import Window

_STOP_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_RAIL_FACTORS = (0.7, 0.85, 1.0, 1.25, 1.5)


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    rate: Literal["stop", "rail"]
    actual_eur: float
    rates_eur: tuple[float, ...]  # per TEU
    savings: dict[str, tuple[float, ...]]  # by policy, as shares of `sq` on the same terms


def sensitivities(
    walks: Sequence[Walk], window: Window, river: RiverRecord, progress: Progress = silent
) -> list[Sensitivity]:
    """For the policies that are trees. All fixed rates move together with the first of them."""
    case, stop_eur = window.case, window.case.tariff.stop_eur_per_teu
    studies: list[tuple[Literal["stop", "rail"], float, dict[float, Case]]] = []
    if stop_eur is not None:
        # The lowest rate to try is that of the dearest band: a stop costs no less than sailing.
        dearest_eur = min(max(band.eur_per_teu or 0 for band in case.tariff.bands), stop_eur)
        stop_rates = sorted({max(factor * stop_eur, dearest_eur) for factor in _STOP_FACTORS})
        studies.append(("stop", stop_eur, {eur: _with_stop_rate(case, eur) for eur in stop_rates}))
    rail_eur = next((kind.eur_per_teu for kind in case.order_types if kind.eur_per_teu), None)
    if rail_eur is not None:
        cases = {factor * rail_eur: _with_fixed_rates(case, factor) for factor in _RAIL_FACTORS}
        studies.append(("rail", rail_eur, cases))

    replayed = [
        walk
        for walk in walks
        if walk.policy != "sq" and walk.planners and isinstance(walk.planners[0], TreePlanner)
    ]
    found = []
    for rate, actual_eur, cases in studies if replayed else ():
        savings = [_savings(replayed, changed, window, river) for changed in cases.values()]
        by_policy = zip((walk.policy for walk in replayed), zip(*savings, strict=True), strict=True)
        found.append(
            Sensitivity(
                rate=rate, actual_eur=actual_eur, rates_eur=tuple(cases), savings=dict(by_policy)
            )
        )
        progress("Varying the rates", len(found), len(studies))
    return found


def _savings(walks: Sequence[Walk], case: Case, window: Window, river: RiverRecord) -> list[float]:
    changed = Window.of(case, river.levels, window.first_day, window.last_day, window.opening)
    sq_eur = run_sq(changed).costs.total_eur
    return [
        1 - play_years(changed, walk.planners, river).costs.total_eur / sq_eur for walk in walks
    ]


def _with_stop_rate(case: Case, eur_per_teu: float) -> Case:
    return replace(case, tariff=replace(case.tariff, stop_eur_per_teu=eur_per_teu))


def _with_fixed_rates(case: Case, factor: float) -> Case:
    kinds = tuple(
        kind if kind.eur_per_teu is None else replace(kind, eur_per_teu=factor * kind.eur_per_teu)
        for kind in case.order_types
    )
    return replace(case, order_types=kinds)
