"""How often the advice was given, and how often it was followed."""

from dataclasses import dataclass
from datetime import date

from policies.books.answers import AdvisedLoad
from training.review.past import InsufficientData, Past


@dataclass(frozen=True, kw_only=True)
class AdviceCounts:
    advised: int
    followed: int
    overridden: int  # the planner recorded another decision, with a reason
    ignored: int

    @classmethod
    def of(cls, answers: list[AdvisedLoad]) -> "AdviceCounts":
        outcomes = [load.answer for load in answers]
        return cls(
            advised=len(outcomes),
            followed=outcomes.count("ordered"),
            overridden=outcomes.count("declined"),
            ignored=outcomes.count("open"),
        )

    @property
    def followed_share(self) -> float | None:
        return self.followed / self.advised if self.advised else None


@dataclass(frozen=True, kw_only=True)
class Departure:
    """A day on which the planner did not do as advised."""

    day: date
    not_ordered: tuple[tuple[str, float], ...]  # mode and TEU
    ordered_instead: tuple[tuple[str, float], ...]
    reasons: tuple[str, ...]
    answered_by: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Adherence:
    mornings_with_advice: int
    mornings_without_advice: int
    mornings_missed: int
    total: AdviceCounts
    by_mode: dict[str, AdviceCounts]
    unadvised_orders: int
    departures: tuple[Departure, ...]


def adherence(past: Past) -> Adherence | InsufficientData:
    recorded = {day for day in past.mornings if day in past.period}
    if not recorded:
        return InsufficientData(reason="No morning was recorded for this material in the period.")
    answers = sorted(past.answers, key=lambda answer: answer.day)
    unfollowed = [load for load in answers if load.answer != "ordered"]
    followers = {answer.order_id for answer in answers}
    unadvised = [
        (order.placed, order)
        for order in past.orders
        if order.id not in followers
        and not order.cancelled
        and min(recorded) <= order.placed <= past.period.last
    ]
    days = {item.day for item in unfollowed} | {item.day for item in past.overrides}
    return Adherence(
        mornings_with_advice=len(past.advised_mornings),
        mornings_without_advice=len(recorded) - len(past.advised_mornings),
        mornings_missed=len(past.scheduled - recorded),
        total=AdviceCounts.of(answers),
        by_mode={
            mode: AdviceCounts.of([answer for answer in answers if answer.mode == mode])
            for mode in sorted({answer.mode for answer in answers})
        },
        unadvised_orders=len(unadvised),
        departures=tuple(
            Departure(
                day=day,
                not_ordered=tuple((a.mode, a.quantity_teu) for a in unfollowed if a.day == day),
                ordered_instead=tuple((o.mode, o.quantity_teu) for d, o in unadvised if d == day),
                reasons=tuple(item.reason for item in past.overrides if item.day == day),
                answered_by=tuple(
                    dict.fromkeys(item.by for item in past.overrides if item.day == day and item.by)
                ),
            )
            for day in sorted(days | {day for day, _ in unadvised})
        ),
    )
