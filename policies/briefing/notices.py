"""Things a planner should know, as data. `reports.wording` puts them into words."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from policies.values import Stored

# Each comment says which fields the notice fills.
NoticeCode = Literal[
    # The river
    "gauge_failed",  # detail: the cause
    "gauge_comment",  # detail: what the gauge's operator says
    "readings_ignored",  # amount: how many; detail: their values and causes
    "level_old",  # day: of the last good level, used as today's; amount: its age in days
    "level_off_hour",  # there is no 05:00 reading, so the nearest stands in
    "level_typed",
    "history_interpolated",  # amount: days
    "history_padded",  # amount: days filled with seasonal means
    "forecast_failed",  # detail: the cause
    "forecast_missing",  # the river model stands in
    "forecast_stale",  # day: of the newest issue; the river model stands in
    "outlook_failed",  # detail: the cause
    "level_untrained",  # amount: the level in cm, outside what the policy was trained on
    # Why there is no advice
    "no_level",  # day: of the last good level, if there is one
    "no_stock",
    "stock_too_old",  # day: of the figure; amount: its age in days
    "no_good_figure",  # the last is held back, and no recent one passed the gate
    "material_fault",  # detail: cause and remedy
    # Stock and orders
    "export_failed",  # detail: cause and remedy; the earlier figures are used
    "export_days_differ",  # day: of the stock; other_day: of the open orders
    "stock_rolled_forward",  # day: of the figure; amount: its age in days
    "stock_untrained",  # amount: the position in days, outside what the policy was trained on
    "advice_not_followed",  # day: of the advice; detail: the order type; amount: TEU
    "order_not_in_erp",  # day: placed; detail: the orders' ids, with spaces; amount: TEU
    "file_doubt",  # detail: file, row, cause and remedy; the figures are used as read
    "stock_above_capacity",  # day: of the figure; amount: TEU
    "stock_jump",  # day: of the figure; other_day: of the one before; amount: TEU, up or down
    "order_vanished",  # day: when it was due; detail: its name; amount: TEU
    "due_implausible",  # day: due; detail: the order's name; amount: TEU. It does not count.
    "rest_not_counted",  # of a part-loaded barge. detail: the order's name; amount: TEU
    "entry_ahead",  # day: that a count or an import is dated; detail: the entry's number
    "material_unlisted",  # detail: its number; amount: its open orders
    "unit_changed",  # amount: the tonnes per TEU that the books had before
    "stock_impossible",  # day: of the figure; amount: TEU. It is never used.
    "as_of_contradicted",  # day: that the file states; other_day: that was given; detail: where
    "file_held",  # day: of the export; detail: file, row, cause and remedy
    "stock_above_count",  # day: of both; amount: TEU by which the export is higher
    "gone_since_stock",  # day: due; detail: the order's name; amount: TEU
    "stock_unmoved",  # day: of the figure; amount: TEU that the plan has used while it stood still
    "export_overfull",  # day: of the export; other_day: when a week begins; amount: TEU due in it
    "export_cut_off",  # day: of the export; amount: the orders to come that it lacks
    "entered_ahead",  # day: of a figure that was entered days before it
    "export_too_old",  # day: of the open orders; amount: its age in days
    "order_twin",  # day: due; detail: its id; amount: TEU; key: the name of the ERP's order
    "order_too_large",  # day: due; detail: its id; amount: TEU; key: its type or mode
    "load_in_stock",  # day: of the figure that shows it; detail: its id; amount: TEU
    "receipt_in_stock",  # day: of the figure that is taken to hold it; detail: order; amount: TEU
    "receipt_not_in_erp",  # day: received; detail: the order's name; amount: TEU
    "in_inspection",  # day: from which it counts; amount: TEU
    "inspection_overdue",  # day: since when; amount: TEU
    "batch_expires",  # day: the first batch's last; amount: TEU that will not be used in time
    "slot_exceeded",  # detail: the type or limit; amount: its slots; key: "week", "day" or "due"
    "whole_barge",  # amount: the share that the tariff has it bring at that level
    "overfull",  # day: on which open orders overfill the store; amount: TEU in store
    # Terms, policy and service
    "other_terms",  # detail: keys of Case.proportions, separated by spaces
    "mode_taken_for_barge",  # detail: the mode
    "tariff_not_valid",  # day: the arrival day that the tariff's dates do not cover
    "policy_review_due",  # day: since when it is in force
    "mail_missed",  # day: of an earlier mail that could not be delivered
]


@dataclass(frozen=True)
class Slip(Stored):
    """What may have been meant by a figure that cannot be right."""

    kind: Literal["tonnes", "kilograms", "digit"]
    meant_teu: float


@dataclass(frozen=True)
class Notice(Stored):
    code: NoticeCode
    day: date | None = None
    other_day: date | None = None
    amount: float | None = None
    detail: str = ""
    key: str = ""  # of the advice that it asks about
    slip: Slip | None = None
    is_held: bool = False  # what it speaks of is not used until someone confirms it
