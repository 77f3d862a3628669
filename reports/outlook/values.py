"""The outlook for `--json`. For a material without TEU, the `_teu` keys hold tonnes."""

from dataclasses import asdict

from policies.river.fan import Floats
from training.outlook.options import Option
from training.outlook.site import MaterialOutlook, SiteOutlook
from training.outlook.summary import Range, Summary

_QUANTILE_KEYS = ("p10", "p50", "p90")


def outlook_json(outlook: SiteOutlook) -> dict[str, object]:
    return {
        "date": outlook.period.first,
        "last_day": outlook.period.last,
        "days": outlook.period.days,
        "paths": outlook.paths,
        "demand_change": outlook.demand_change,
        "level_cm": _by_day(outlook.levels_cm),
        "total": _summary(outlook.total),
        "lasting_drought": outlook.lasting_drought and _summary(outlook.lasting_drought),
        "materials": list(map(_material, outlook.materials)),
        "left_out": [
            {"material": item.material.number, "cause": item.cause} for item in outlook.left_out
        ],
        "warnings": outlook.warnings,
    }


def _material(item: MaterialOutlook) -> dict[str, object]:
    return {
        "material": item.material.number,
        "unit": item.material.unit,
        **_summary(item.summary),
        "shortage_days": _range(item.shortage_days),
        "lost_teu": _range(item.lost_teu),
        "waiting_eur": _range(item.waiting_eur),
        "cut_days": _range(item.cut_days),
        "cut_eur": _range(item.cut_eur),
        "opening_stock_teu": item.opening_stock_teu,
        "overdue_teu": sum(load.quantity_teu for load in item.given_up),
        "stock_teu": _by_day(item.stock_teu),
        "options": list(map(_option, item.options)),
    }


def _summary(summary: Summary) -> dict[str, object]:
    return {
        "freight_eur": _range(summary.freight_eur),
        "shortage_chance": summary.shortage_chance,
        "first_shortage": dict(zip(_QUANTILE_KEYS, summary.first_shortage, strict=False)) or None,
        "months": [
            {
                **asdict(month.period),
                "freight_eur": _range(month.freight_eur),
                "shortage_chance": month.shortage_chance,
            }
            for month in summary.months
        ],
        "weeks": [
            {
                **asdict(week.period),
                "loads_to_order": {mode: _range(loads) for mode, loads in week.to_order.items()},
                "loads_due": {mode: _range(loads) for mode, loads in week.due.items()},
            }
            for week in summary.weeks
        ],
    }


def _option(option: Option) -> dict[str, object]:
    values = asdict(option)
    change: dict[str, object] = values.pop("change")
    return change | {
        key: round(value, 2) if key.endswith("_eur") else value for key, value in values.items()
    }


def _range(values: Range) -> dict[str, float]:
    return {key: round(value, 2) for key, value in vars(values).items()}


def _by_day(quantiles: Floats) -> dict[str, list[float]]:
    return dict(zip(_QUANTILE_KEYS, quantiles.round(2).tolist(), strict=True))
