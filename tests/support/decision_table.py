"""An auditor with the exported table and nothing else. It imports none of the product."""

import csv
import io
import math
import re

import openpyxl

_LIMIT = re.compile(r"(\w+) (>|<=)(?: \[.+\])?")
_RAIL_EUR = 241.5
_AHEAD = 120


def csv_rules(content):
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return [row for row in rows if row["kind"] == "rule"]


def xlsx_rules(content):
    header, *rows = openpyxl.load_workbook(io.BytesIO(content))["Rules"].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def limits(row):
    for column, cell in row.items():
        if (named := _LIMIT.fullmatch(column)) and cell not in ("", None):
            yield named[1], named[2], float(cell)


def applying_rule(rows, order_type, features):
    """Fails unless exactly one row applies."""
    (row,) = (
        row
        for row in rows
        if row["order_type"] == order_type
        and all((features[name] > at) == (sign == ">") for name, sign, at in limits(row))
    )
    return int(row["rule"]), row["advice"] == "order"


def work_out_morning(rows, river, *, stock, arrivals, demand, capacity):
    """The rules that apply and the loads to order, by the export's own description.

    For a plant that orders and unloads every day. `arrivals` holds (days from today, TEU).
    """
    kinds = {
        row["order_type"]: (int(row["lead_days"]), float(row["quantity_teu"]))
        for row in sorted(rows, key=lambda row: int(row["tree"]))
    }
    barge_days = next(iter(kinds.values()))[0]
    arrivals, rules, orders = list(arrivals), [], []

    barge_eur, later_eur = river["expected_barge_eur"], min(river["later_barge_eur"], _RAIL_EUR)
    ratio = barge_eur / _RAIL_EUR

    def course(loads):
        left, days = stock, []
        for day in range(_AHEAD + 1):
            left += sum(teu for due, teu in loads if due == day) - demand
            days.append((max(left, 0), max(-left, 0)))
            left = max(left, 0)
        return days

    def features(name):
        days = course(arrivals)
        position = min((days[0][0] + sum(teu for due, teu in arrivals if due)) / demand, _AHEAD)
        gaps = [day for day in range(1, _AHEAD + 1) if days[day][1]]
        lead = kinds[name][0]
        return river | {
            "cautious_cover_days": min(gaps, default=_AHEAD + 1) - 1,
            "cautious_spare_days": min((d for d in gaps if d >= lead), default=_AHEAD + 1)
            - 1
            - lead,
            "ordered_today_days": sum(kinds[other][1] for other in orders) / demand,
            "cost_percent": round(100 * (1 / ratio if name == "rail" else ratio), 2),
            "early_saving_eur": round(later_eur - (_RAIL_EUR if name == "rail" else barge_eur), 2),
            "stock_days": round(days[0][0] / demand, 2),
            "position_days": round(position, 2),
            "cover_days": next((d - 1 for d in range(1, _AHEAD + 1) if days[d][1]), _AHEAD),
            "spare_days": math.floor(position) - barge_days,
        }

    def propose(name):
        due, _ = load = kinds[name]
        fits = all(left <= capacity for left, _ in course([*arrivals, load])[due:])
        if fits and name not in orders:
            orders.append(name)
            arrivals.append(load)

    for name in kinds:
        rule, order = applying_rule(rows, name, features(name))
        rules.append(rule)
        if order:
            propose(name)

    fastest = min(kinds, key=lambda name: kinds[name][0])
    lead, teu = kinds[fastest]
    waiting = arrivals + [(lead + day, teu) for day in range(1, _AHEAD)]
    lost = [
        sum(short for _, short in course(loads)) for loads in (waiting, [*waiting, (lead, teu)])
    ]
    if lost[1] < lost[0]:
        propose(fastest)
    return rules, orders
