"""The whole morning as one pure function of its recorded inputs."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta

from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.inputs import MaterialInputs, MorningInputs
from policies.briefing.material_brief import Member, brief_group
from policies.briefing.notices import Notice, NoticeCode
from policies.river.expectation import RiverExpectation, RiverState
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.sharing import sharing_groups

_SOURCE_NOTICES: dict[str, NoticeCode] = {"typed": "level_typed", "nearest": "level_off_hour"}


def brief_morning(
    inputs: MorningInputs,
    policies: Mapping[str, Policy],
    mapping: Callable[..., Iterable[list[MaterialBriefing]]] = map,
) -> MorningBriefing:
    """`policies` are those in force, by checksum. `mapping` may brief groups in parallel."""
    known = _known_levels(inputs)
    river = None
    if known is not None:
        river = RiverState(day=inputs.day, levels=known.interpolated(), issues=inputs.issues)
    by_policy = {
        key: RiverExpectation(policy.river, river) for key, policy in policies.items() if river
    }

    def member(item: MaterialInputs) -> Member:
        """One material's fault must not stop the rest."""
        if item.material.case.counting != inputs.rules.counting:
            case = replace(item.material.case, counting=inputs.rules.counting)
            item = replace(item, material=replace(item.material, case=case))
        if item.policy is None:
            return Member(item, None, None)
        policy, expected = policies[item.policy.checksum], by_policy.get(item.policy.checksum)
        whole = Member(item, expected, policy)
        try:
            if expected:
                expected.offers(item.material.case.on(inputs.day))
            if not whole.lacks_level and item.stock and not item.fault:
                policy.require_trees_for(item.material.case)
        except (ValueError, ArithmeticError) as error:
            return Member(replace(item, fault=str(error)), None, None)
        return whole

    def brief(group: list[Member]) -> list[MaterialBriefing]:
        try:
            return brief_group(group, inputs)
        except (ValueError, ArithmeticError) as error:
            unknown = (replace(each.inputs, fault=str(error), stock=None) for each in group)
            return brief_group([Member(item, None, None) for item in unknown], inputs)

    members = {item.material.number: member(item) for item in inputs.materials}
    limits = {number: each.inputs.material.case.limits for number, each in members.items()}
    groups = [[members[number] for number in numbers] for numbers in sharing_groups(limits)]
    materials = [briefing for group in mapping(brief, groups) for briefing in group]
    notices = [*inputs.notices, *_review_notices(inputs)]
    if known is not None:
        notices += [*_level_notices(inputs, known, materials), *_forecast_notices(inputs)]
    return MorningBriefing(
        day=inputs.day,
        gauge_name=inputs.gauge_name,
        level=inputs.level,
        trend_3d_cm=_trend_3d_cm(river.levels) if river else None,
        levels=river.levels if river else None,
        notices=tuple(notices),
        materials=tuple(sorted(materials, key=lambda item: item.urgency)),
    )


def _known_levels(inputs: MorningInputs) -> LevelHistory | None:
    """The levels up to today, which gets the last good one; None if that is too old."""
    level = inputs.level
    if level is None or (inputs.day - level.day).days > inputs.rules.max_level_age_days:
        return None
    return LevelHistory.from_days({**inputs.levels_cm, inputs.day: level.level_cm})


def _trend_3d_cm(levels: LevelHistory) -> float | None:
    recent = levels.between(levels.last_day - timedelta(3), levels.last_day).levels_cm
    trend = float(recent[-1] - recent[0])
    return None if math.isnan(trend) else trend


def _level_notices(
    inputs: MorningInputs, known: LevelHistory, materials: list[MaterialBriefing]
) -> Iterator[Notice]:
    if level := inputs.level:
        if level.day < inputs.day:
            yield Notice("level_old", day=level.day, amount=(inputs.day - level.day).days)
        elif level.source in _SOURCE_NOTICES:
            yield Notice(_SOURCE_NOTICES[level.source])
    if interpolated := sum(gap.days for gap in known.short_gaps()):
        yield Notice("history_interpolated", amount=interpolated)
    if padded := max((item.river.padded_days for item in materials if item.river), default=0):
        yield Notice("history_padded", amount=padded)


def _forecast_notices(inputs: MorningInputs) -> Iterator[Notice]:
    daily = [issue for issue in inputs.issues if issue.kind == "daily"]
    if not inputs.forecast_is_on:
        return
    if not daily:
        yield Notice("forecast_missing")
    elif not any(issue.is_current(inputs.day) for issue in daily):
        yield Notice("forecast_stale", day=max(issue.issued for issue in daily))


def _review_notices(inputs: MorningInputs) -> Iterator[Notice]:
    since = [item.policy.in_force_since for item in inputs.materials if item.policy]
    if since and (inputs.day - min(since)).days >= inputs.rules.review_after_days:
        yield Notice("policy_review_due", day=min(since))
