"""The review as a spreadsheet. Quantities are in each material's own unit."""

from collections.abc import Iterable, Iterator

from policies.terms.material import Material
from reports.review.report import ReviewReport
from reports.review.settings_lines import estimate_rows, lacking_estimates, settings_lines
from reports.review.wording import BENCHMARKS, ways_of_ordering
from reports.spreadsheet import Sheet, Value, xlsx_bytes
from reports.wording.language import capitalised
from training.review.adherence import Adherence
from training.review.costs import CostComparison
from training.review.estimates.interval import CONFIDENCE
from training.review.estimates.variation import Variation
from training.review.happened.account import Account
from training.review.happened.arrivals import Basis
from training.review.review import MaterialReview
from training.review.site import SiteReview

Row = dict[str, Value]  # by column

_BASES: dict[Basis, str] = {
    "receipt": "Receipt",
    "export": "ERP export",
    "tariff": "Inferred from the tariff's load",
    "stock": "Inferred from the stock",
}


def review_xlsx(report: ReviewReport) -> bytes:
    review = report.review
    sheets = {
        "Summary": _summary(report),
        "Materials": map(_material, review.materials),
        "Costs": _costs(review),
        "Modes": _modes(review),
        "Months": _months(review),
        "Loads": _loads(review),
        "Estimates": _estimates(review),
        "Books": _books(review),
        "Other decisions": _departures(review),
    }
    return xlsx_bytes(*filter(None, (_sheet(title, rows) for title, rows in sheets.items())))


def _sheet(title: str, rows: Iterable[Row]) -> Sheet | None:
    """None without rows."""
    listed = list(rows)
    columns = list(dict.fromkeys(column for row in listed for column in row))
    cells = [[row.get(column) for column in columns] for row in listed]
    return Sheet(title=title, columns=columns, rows=cells) if listed else None


def _units(teu: float, material: Material) -> float:
    return round(teu * material.units_per_teu, 2)


def _summary(report: ReviewReport) -> Iterator[Row]:
    review, totals = report.review, report.review.totals
    figures: Row = {
        "Site": report.site_name,
        "From": review.period.first,
        "To": review.period.last,
        "Materials": len(review.materials),
        "Cost, EUR": totals.cost_eur,
        "Cost without advice, EUR": totals.benchmark_eur,
        "Saving, EUR": totals.saving_eur,
        "Freight, EUR": totals.freight_eur,
        "Received, t": round(totals.received_tonnes, 2),
        "Days on which a material ran short": totals.shortage_days,
        "Demand lost (estimate), t": round(totals.lost_tonnes, 2),
        "Fill rate": totals.fill_rate and round(totals.fill_rate, 4),
    }
    notes = (report.banner, *report.warnings, *report.headline, *report.limits)
    for what, value in [*(("Note", text) for text in notes if text), *figures.items()]:
        yield {"What": what, "Value": value}


def _material(item: MaterialReview) -> Row:
    material, account, costs = item.material, item.account, item.costs
    row: Row = {"Material": material.number, "Name": material.name, "Unit": material.unit}
    if isinstance(account, Account):
        own, (lowest_day, lowest_teu) = account.outcome.costs, account.lowest
        row |= {
            "From": account.period.first,
            "To": account.period.last,
            "Books add up": "Yes" if item.adds_up else "No",
            "Days short": account.shortage_days,
            "Demand lost (estimate)": _units(own.shortage_teu, material),
            "Fill rate": round(own.fill_rate, 4),
            "Lowest stock": _units(lowest_teu, material),
            "Day of lowest stock": lowest_day,
            "Received": _units(account.received_teu, material),
            "Freight, EUR": round(own.freight_eur, 2),
        }
    if isinstance(item.adherence, Adherence):
        counts = item.adherence.total
        row |= {"Loads advised": counts.advised, "Loads followed": counts.followed}
    if isinstance(costs, CostComparison):
        against = capitalised(BENCHMARKS[costs.benchmark.name])
        row |= {"Saving, EUR": costs.saving_eur, "Saving against": against}
    lacking = [] if isinstance(costs, CostComparison) else [costs.reason]
    if isinstance(item.variation, Variation):
        lacking += lacking_estimates(item.variation)
    lines = "\n".join(settings_lines(material, item.variation))
    return row | {"Settings to paste": lines, "Too little data": " ".join(lacking)}


def _costs(review: SiteReview) -> Iterator[Row]:
    for item in review.materials:
        ways = ways_of_ordering(item.costs) if isinstance(item.costs, CostComparison) else {}
        for name, outcome in ways.items():
            costs = outcome.costs
            yield {
                "Material": item.material.number,
                "Way of ordering": name,
                "From": outcome.window.first_day,
                "To": outcome.window.last_day,
                "Total, EUR": costs.total_eur,
                "Freight, EUR": round(costs.freight_eur, 2),
                "Holding, EUR": round(costs.holding_eur, 2),
                "Waiting, EUR": round(costs.waiting_eur, 2),
                "Lost demand, EUR": round(costs.shortage_eur, 2),
                "Cuts, EUR": round(costs.cut_eur, 2),
                "Restarts, EUR": round(costs.restart_eur, 2),
                "Credit for closing stock, EUR": -round(costs.closing_credit_eur, 2),
                "Days short": costs.shortage_days,
            }


def _modes(review: SiteReview) -> Iterator[Row]:
    for item in review.materials:
        for total in review.by_material_and_mode[item.material.number]:
            yield {
                "Material": item.material.number,
                "Mode": total.mode,
                "Loads": total.loads,
                "Late loads": total.late_loads,
                "Received": _units(total.teu, item.material),
                "Unit": item.material.unit,
                "Freight, EUR": round(total.freight_eur, 2),
            }


def _months(review: SiteReview) -> Iterator[Row]:
    for month, by_mode in review.monthly_freight_eur.round(2).to_dict("index").items():
        yield {"Month": f"{month:%Y-%m}"} | {
            f"Freight by {mode}, EUR": eur for mode, eur in by_mode.items()
        }


def _loads(review: SiteReview) -> Iterator[Row]:
    for item, account, arrival in review.arrivals():
        order, freight_eur = arrival.order, account.freight_eur(arrival)
        yield {
            "Material": item.material.number,
            "Order": order.name,
            "Mode": order.mode,
            "Placed": order.placed if order.placed_is_known else None,
            "Promised": order.promised,
            "Arrived": arrival.day,
            "Day is": "Known" if arrival.day_is_exact else "Approximate",
            "Days late": account.days_late(arrival),
            "Ordered": _units(order.quantity_teu, item.material),
            "Received": _units(arrival.quantity_teu, item.material),
            "Unit": item.material.unit,
            "Quantity from": _BASES[arrival.basis],
            "Level, cm": account.price(arrival).level_cm,
            "Freight, EUR": freight_eur and round(freight_eur, 2),
        }


def _estimates(review: SiteReview) -> Iterator[Row]:
    for item in review.materials:
        for row in estimate_rows(item.variation) if isinstance(item.variation, Variation) else ():
            yield {
                "Material": item.material.number,
                "What": row.what,
                "Settings": round(row.estimate.stated, 3),
                "Measured": round(row.estimate.value, 3),
                f"{CONFIDENCE:.0%} range from": round(row.estimate.low, 3),
                f"{CONFIDENCE:.0%} range to": round(row.estimate.high, 3),
                "From": row.evidence,
                "Fits": "No" if row.estimate.differs else "Yes",
            }


def _books(review: SiteReview) -> Iterator[Row]:
    for item, account in review.accounts:
        findings = [
            *(
                (found.period.first, "Unexplained change of the stock", found.quantity_teu)
                for found in account.discrepancies
            ),
            *(
                (lost.day, f"Cut from order {lost.order.name}", lost.quantity_teu)
                for lost in account.write_offs_in_period
            ),
        ]
        for day, what, teu in sorted(findings):
            yield {
                "Material": item.material.number,
                "Day": day,
                "Finding": what,
                "Quantity": _units(teu, item.material),
                "Unit": item.material.unit,
            }


def _departures(review: SiteReview) -> Iterator[Row]:
    def loads(listed: tuple[tuple[str, float], ...], material: Material) -> str:
        return ", ".join(f"{_units(teu, material):g} {material.unit} by {m}" for m, teu in listed)

    for item in review.materials:
        for other in item.adherence.departures if isinstance(item.adherence, Adherence) else ():
            yield {
                "Material": item.material.number,
                "Day": other.day,
                "Advised, not ordered": loads(other.not_ordered, item.material),
                "Ordered, not advised": loads(other.ordered_instead, item.material),
                "Reason": " ".join(other.reasons),
                "By": ", ".join(other.answered_by),
            }
