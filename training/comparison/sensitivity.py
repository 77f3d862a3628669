"""How the saving moves with the two rates that are least certain.

Nothing is trained again. The same years, usage and delays are played on the changed terms, and
trees see the change wherever they test an expected rate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from policies.terms.case import Case
from training.backtest.planners import RiverRecord, RulePlanner, TreePlanner
from training.comparison.standings import baseline_of
from training.comparison.walk import Walk, play_years
from training.progress import Progress, silent
from training.simulation.window import Window

_STOP_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_RAIL_FACTORS = (0.7, 0.85, 1.0, 1.25, 1.5)


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    rate: str  # "stop-day", or the mode of the first order type with a fixed rate
    actual_eur: float
    rates_eur: tuple[float, ...]  # per TEU
    savings: dict[str, tuple[float, ...]]  # by policy, as shares of the baseline on the same terms


def sensitivities(
    walks: Sequence[Walk], window: Window, river: RiverRecord, progress: Progress = silent
) -> list[Sensitivity]:
    """For the policies that are trees or rules. All fixed rates move with the first of them."""
    case, stop_eur = window.case, window.case.tariff.stop_eur_per_teu
    studies: list[tuple[str, float, dict[float, Case]]] = []
    if stop_eur is not None:
        # The lowest rate to try is that of the dearest band: a stop costs no less than sailing.
        dearest_eur = min(max(band.eur_per_teu or 0 for band in case.tariff.bands), stop_eur)
        stop_rates = sorted({max(factor * stop_eur, dearest_eur) for factor in _STOP_FACTORS})
        studies.append(
            ("stop-day", stop_eur, {eur: _with_stop_rate(case, eur) for eur in stop_rates})
        )
    rail = next((kind for kind in case.order_types if kind.eur_per_teu), None)
    if rail and (rail_eur := rail.eur_per_teu):
        cases = {factor * rail_eur: _with_fixed_rates(case, factor) for factor in _RAIL_FACTORS}
        studies.append((rail.mode, rail_eur, cases))

    baseline = next(walk for walk in walks if walk.policy == baseline_of(case))
    replayed = [
        walk
        for walk in walks
        if walk.policy not in ("sq", baseline.policy)
        and walk.planners
        and isinstance(walk.planners[0], TreePlanner | RulePlanner)
    ]
    found = []
    for rate, actual_eur, cases in studies if replayed else ():
        savings = [_savings(replayed, baseline, changed, river) for changed in cases.values()]
        by_policy = zip((walk.policy for walk in replayed), zip(*savings, strict=True), strict=True)
        found.append(
            Sensitivity(
                rate=rate, actual_eur=actual_eur, rates_eur=tuple(cases), savings=dict(by_policy)
            )
        )
        progress("Varying the rates", len(found), len(studies))
    return found


def _savings(walks: Sequence[Walk], baseline: Walk, case: Case, river: RiverRecord) -> list[float]:
    window = baseline.outcome.window
    changed = replace(window, case=case)
    baseline_eur, *totals_eur = (
        play_years(changed, walk.planners, river).costs.total_eur for walk in (baseline, *walks)
    )
    return [1 - total_eur / baseline_eur for total_eur in totals_eur]


def _with_stop_rate(case: Case, eur_per_teu: float) -> Case:
    return replace(case, tariff=replace(case.tariff, stop_eur_per_teu=eur_per_teu))


def _with_fixed_rates(case: Case, factor: float) -> Case:
    kinds = tuple(
        kind if kind.eur_per_teu is None else replace(kind, eur_per_teu=factor * kind.eur_per_teu)
        for kind in case.order_types
    )
    return replace(case, order_types=kinds)
