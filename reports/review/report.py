"""A review with its headline in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from policies.listing import first_few
from reports.page.numbers import eur, percent
from reports.review.verdict import Verdict
from reports.review.wording import (
    AS_ORDERED,
    BENCHMARKS,
    FOLLOWING,
    amount,
    counted,
    period_text,
    quantity,
    rule_text,
)
from reports.wording.language import capitalised
from reports.wording.orders import material_text
from training.review.costs import CostComparison
from training.review.happened.account import Account
from training.review.past import InsufficientData
from training.review.review import MaterialReview
from training.review.site import SiteReview
from training.simulation.accounting import Costs

_IN_BRIEF = {
    "former": "The site's former rule orders one type of load at a reorder point.",
    "dual": "A good planner's rule orders barges at a reorder point, holds them back in low water, "
    "and turns to other modes when cover runs short. It is tuned for each contract.",
    "together": "A good planner's rule for the site gives shared slots to the material with the "
    "least cover, stocks up in low water, and turns to other modes and to cuts when cover runs "
    "short. It is tuned for the site.",
}


@dataclass(frozen=True, kw_only=True)
class ReviewReport:
    review: SiteReview
    page: Path
    site_name: str = ""
    banner: str = ""
    warnings: tuple[str, ...] = ()
    verdicts: tuple[Verdict, ...] = ()  # of a retraining

    @property
    def spreadsheet(self) -> Path:
        return self.page.with_suffix(".xlsx")

    @property
    def only(self) -> MaterialReview | None:
        """The material, if there is just one."""
        return self.review.materials[0] if len(self.review.materials) == 1 else None

    @property
    def adds_up(self) -> bool:
        return all(item.adds_up for item in self.review.materials)

    @property
    def benchmark(self) -> str:
        names = list(self.review.totals.benchmarks)
        return BENCHMARKS[names[0]] if len(names) == 1 else "ordering without advice"

    @property
    def named_costs(self) -> dict[str, Costs]:
        names = {"as_ordered": AS_ORDERED, "following": FOLLOWING}
        rival = capitalised(self.benchmark)
        return {names.get(way, rival): costs for way, costs in self.review.costs.items()}

    @cached_property
    def headline(self) -> list[str]:
        if not self.review.accounts:
            return ["No stock figure was recorded for these days, so there is nothing to review."]
        return [*self._doubt(), self._saving(), self._shortage(), *self._cuts()]

    @cached_property
    def limits(self) -> list[str]:
        """What a reader must know before quoting the headline."""
        return list(self._limits()) if self.review.accounts else []

    def total_quantity(self, teu: float, tonnes: float) -> str:
        """In tonnes, unless all materials are counted in TEU."""
        in_teu = all(item.material.unit == "TEU" for item in self.review.materials)
        return amount(teu, "TEU") if in_teu else amount(tonnes, "t")

    def _doubt(self) -> Iterator[str]:
        doubtful = [(m, a) for m, a in self.review.accounts if a.discrepancies]
        if len(doubtful) == 1:
            ((item, account),) = doubtful
            teu = sum(abs(found.quantity_teu) for found in account.discrepancies)
            yield (
                f"The books do not add up: the stock of {material_text(item.material)} changed by "
                f"{quantity(teu, item.material)} that no recorded load or likely usage explains, "
                "so these figures are in doubt."
            )
        elif doubtful:
            numbers = first_few([item.material.number for item, _ in doubtful])
            yield (
                f"The books do not add up for {len(doubtful):,} materials ({numbers}), so these "
                "figures are in doubt."
            )

    def _saving(self) -> str:
        totals = self.review.totals
        if totals.saving_eur is None:
            costs = self.review.accounts[0][0].costs
            reason = costs.reason if isinstance(costs, InsufficientData) else ""
            return f"Freight came to {eur(totals.freight_eur)}. No saving can be stated. {reason}"
        if not round(totals.saving_eur):
            return f"The plant's supply cost as much as {self.benchmark} would have."
        share = ""
        if (totals.benchmark_eur or 0) > 0:
            share = f" ({percent(abs(totals.saving_eur) / (totals.benchmark_eur or 1))})"
        return (
            f"The plant's supply cost {eur(abs(totals.saving_eur))}{share} "
            f"{'less' if totals.saving_eur > 0 else 'more'} than with {self.benchmark}."
        )

    def _shortage(self) -> str:
        totals = self.review.totals
        if not totals.shortage_days:
            return "It never ran short."
        lost_teu = sum(float(account.lost_teu.sum()) for _, account in self.review.accounts)
        of = "" if self.only else f" of {counted(totals.short_materials, 'material')}"
        return (
            f"It ran short{of} on {counted(totals.shortage_days, 'day')}, and lost an estimated "
            f"{self.total_quantity(lost_teu, totals.lost_tonnes)} of demand."
        )

    def _cuts(self) -> Iterator[str]:
        totals = self.review.totals
        if totals.cut_days:
            days, of = counted(totals.cut_days, "day"), ", over all materials" * (not self.only)
            yield f"Production was cut on {days}{of}, at a cost of {eur(totals.cut_eur)}."

    def _rivals(self) -> Iterator[str]:
        totals = self.review.totals
        if self.only and isinstance(costs := self.only.costs, CostComparison):
            yield rule_text(costs.benchmark, costs.case, self.only.material)
        else:
            yield from (_IN_BRIEF[name] for name in totals.benchmarks)
        if "former" in totals.benchmarks and (eur_less := totals.saving_against_tuned_eur):
            yield f"Against {BENCHMARKS['dual']}, the cost was {_compared(-eur_less)}."
        if any(costs.played_with for costs in self.review.compared):
            yield (
                "Materials that share slots are played together, so only the sum of their savings "
                "counts."
            )

    def _limits(self) -> Iterator[str]:
        review, totals = self.review, self.review.totals
        if review.costs:
            ours, theirs = review.costs["as_ordered"], review.costs["without_advice"]
            freight_eur = ours.freight_eur - theirs.freight_eur
            shortage_eur = _forgone_eur(ours) - _forgone_eur(theirs)
            forgone = "lost demand, at its price"
            if any(it.cut_eur or it.restart_eur for it in (ours, theirs)):
                forgone = "lost demand, cuts and restarts, at their prices"
            if round(shortage_eur):
                yield (
                    f"Freight was {_compared(freight_eur)}, and {forgone} in the settings, "
                    f"{_compared(shortage_eur)}."
                )
            yield from self._rivals()
        if any(account.estimated_shortage_days for _, account in review.accounts):
            yield "Some of the days short lie between or after stock figures, and are estimated."
        if review.covered and review.covered != review.period:
            yield f"The books cover only {period_text(review.covered)}."
        if unseen := [m for m in review.materials if not isinstance(m.account, Account)]:
            numbers = first_few([item.material.number for item in unseen])
            yield f"Left out for lack of stock figures: {numbers}."
        if 0 < totals.compared < totals.reviewed:
            yield (
                f"The saving covers {totals.compared:,} of {totals.reviewed:,} materials. The "
                "others have too little data."
            )
        periods = {m.costs.period for m in review.materials if isinstance(m.costs, CostComparison)}
        if len(periods) == 1 and periods != {review.covered}:
            yield f"The saving covers {period_text(periods.pop())}, from the first advice."
        if unpriced := sum(a.freight_eur(item) is None for _, a, item in review.arrivals()):
            yield (
                f"The freight leaves out {counted(unpriced, 'load')} without a level for the day "
                "or a rate for the mode."
            )


def _forgone_eur(costs: Costs) -> float:
    return costs.shortage_eur + costs.cut_eur + costs.restart_eur


def _compared(more_eur: float) -> str:
    if not round(more_eur):
        return "the same"
    return f"{eur(abs(more_eur))} {'higher' if more_eur > 0 else 'lower'}"
