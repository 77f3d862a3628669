"""Slots: an order type's own, those that materials share, and the days that a cut takes."""

from policies.day.state import (
    BEYOND_HORIZON,
    DUE_DAY,
    FREE,
    LIMIT_FULL,
    NONE,
    ORDER_DAY,
    ORDER_WEEK,
    Claim,
    Plan,
    State,
)

_ANY_NUMBER = 1_000_000


def period(plan: Plan, claim: Claim, day: int, due: int) -> int:
    """The column of `State.allowance` for a load that is ordered and promised on those days."""
    if claim.scope == ORDER_DAY:
        return day
    return due if claim.scope == DUE_DAY else (plan.first_weekday + day) // 7


def full_claim(plan: Plan, state: State, kind: int, day: int) -> int:
    """The first of its claims that has no slot left for an order on that day, or NONE."""
    terms = plan.kinds[kind]
    for place in range(terms.first_claim, terms.end_claim):
        claim = plan.claims[place]
        first = period(plan, claim, day, plan.due[kind][day])
        for column in range(first, first + max(terms.cut_days, 1)):
            if state.allowance[claim.resource][column] <= 0:
                return place
    return NONE


def obstacle(plan: Plan, state: State, kind: int, day: int) -> int:
    """FREE if it can be ordered today."""
    if plan.closed[kind][day] != FREE:
        return int(plan.closed[kind][day])
    if plan.due[kind][day] > plan.last_due:
        return BEYOND_HORIZON
    place = full_claim(plan, state, kind, day)
    return FREE if place == NONE else int(plan.claims[place].guard)


def book(plan: Plan, state: State, kind: int, day: int) -> None:
    """Note today's order, and take its slots."""
    terms = plan.kinds[kind]
    state.ordered[kind][day] += 1
    state.tanks[terms.material].ordered_today_teu += terms.quantity_teu
    for place in range(terms.first_claim, terms.end_claim):
        claim = plan.claims[place]
        first = period(plan, claim, day, plan.due[kind][day])
        for column in range(first, first + max(terms.cut_days, 1)):
            state.allowance[claim.resource][column] -= 1


def start_trial(plan: Plan, state: State, material: int) -> None:
    """A trial takes slots day by day, as later orders would, and leaves the allowance as it is."""
    store = plan.stores[material]
    first, end = plan.kinds[store.first_kind].first_claim, plan.kinds[store.end_kind - 1].end_claim
    for place in range(first, end):
        state.trials[plan.claims[place].resource].period = NONE


def trial_slots(plan: Plan, state: State, kind: int, day: int, sure_from: int) -> int:
    """The loads that the trial can still order on that day.

    Unless `sure_from` is NONE, it counts only slots that no earlier order can have taken: before
    that day, none that is weekly or shared.
    """
    terms, loads = plan.kinds[kind], _ANY_NUMBER
    for place in range(terms.first_claim, terms.end_claim):
        claim = plan.claims[place]
        column, trial = period(plan, claim, day, plan.due[kind][day]), state.trials[claim.resource]
        if sure_from == NONE:
            left = state.allowance[claim.resource][column]
        elif day < sure_from and (claim.scope == ORDER_WEEK or claim.guard == LIMIT_FULL):
            left = 0
        else:
            left = claim.most
        loads = min(loads, left - trial.taken if trial.period == column else left)
    return max(loads, 0)


def take_on_trial(plan: Plan, state: State, kind: int, day: int, loads: int) -> bool:
    """Returns whether that has used up the week's slots."""
    terms, week_is_full = plan.kinds[kind], False
    for place in range(terms.first_claim, terms.end_claim):
        claim = plan.claims[place]
        column, trial = period(plan, claim, day, plan.due[kind][day]), state.trials[claim.resource]
        trial.taken = trial.taken + loads if trial.period == column else loads
        trial.period = column
        if claim.scope == ORDER_WEEK and trial.taken >= state.allowance[claim.resource][column]:
            week_is_full = True
    return week_is_full
