"""What the mail says of the river, and of where its figures come from."""

from collections.abc import Iterator
from datetime import date
from zoneinfo import ZoneInfo

from policies.briefing.briefing import MorningBriefing
from policies.briefing.inputs import LevelSource, StockFigure
from policies.river.expectation import RiverExpectation
from reports.mail.letter import KeyFigure, Passage
from reports.wording.language import Words, translatable

_STEADY_CM = 2  # a smaller change in three days is within the gauge's daily swing
_GAUGE_ZONE = "Europe/Berlin"

LEVEL_SOURCES: dict[LevelSource, str] = {
    "gauge": translatable("Gauge reading (WSV, PEGELONLINE)"),
    "nearest": translatable("Gauge reading (WSV, PEGELONLINE)"),
    "file": translatable("Daily value from the imported level history"),
    "typed": translatable("Typed in by a planner"),
    "simulated": translatable("Simulated, not a real level"),
}


def river_summary(words: Words, briefing: MorningBriefing) -> str:
    """Such as "Kaub 78 cm, falling"."""
    level, gauge = briefing.level, briefing.gauge_name
    if level is None:
        return words.say("no {gauge} level", gauge=gauge)
    reading = f"{gauge} {words.centimetres(level.level_cm)}"
    if level.day < briefing.day:
        return words.say("{reading} on {day}", reading=reading, day=words.short_day(level.day))
    return ", ".join(filter(None, (reading, _direction(words, briefing.trend_3d_cm))))


def river_figure(words: Words, briefing: MorningBriefing) -> KeyFigure:
    level, trend_cm = briefing.level, briefing.trend_3d_cm
    if level is None:
        return KeyFigure(briefing.gauge_name, "–", words.say("no level"))
    if level.day < briefing.day:
        note = words.age(level.day, briefing.day)
    elif trend_cm is None or abs(trend_cm) < _STEADY_CM:
        note = _direction(words, trend_cm)
    else:
        change = "+" * (trend_cm > 0) + words.centimetres(trend_cm)
        note = words.say("{change} in 3 days", change=change)
    return KeyFigure(briefing.gauge_name, words.centimetres(level.level_cm), note)


def river_inputs(words: Words, briefing: MorningBriefing) -> Iterator[Passage]:
    if level := briefing.level:
        when = words.day(level.day)
        if level.measured_at:
            when += f", {level.measured_at.astimezone(ZoneInfo(_GAUGE_ZONE)):%H:%M}"
        when += f" ({words.age(level.day, briefing.day)})"
        source = words.say(LEVEL_SOURCES[level.source])
        yield Passage(title=words.say("Level"), lines=(f"{source}, {when}.",))
    if river := next((item.river for item in briefing.materials if item.river), None):
        yield Passage(title=words.say("Forecast"), lines=tuple(_forecast_sources(words, river)))


def stock_source(words: Words, figure: StockFigure, today: date) -> str:
    source = (
        words.say("ERP export") if figure.source == "erp" else words.say("Typed in by a planner")
    )
    return f"{source}, {dated(words, figure.day, today)}."


def dated(words: Words, day: date, today: date) -> str:
    return f"{words.day(day)} ({words.age(day, today)})"


def _forecast_sources(words: Words, river: RiverExpectation) -> Iterator[str]:
    if river.daily_issued and river.official_until:
        yield words.say(
            "BfG 14-day forecast, issued {issued}. Its rows end on {last}; from there the river "
            "model carries it on, spread included.",
            issued=dated(words, river.daily_issued, river.day),
            last=words.day(river.official_until),
        )
    else:
        yield words.say("The river model stands in for the BfG 14-day forecast.")
    if river.weekly_issued and river.weekly_until:
        yield words.say(
            "The BfG six-week outlook, issued {issued}, guides the model until {last}.",
            issued=dated(words, river.weekly_issued, river.day),
            last=words.day(river.weekly_until),
        )


def _direction(words: Words, trend_3d_cm: float | None) -> str:
    if trend_3d_cm is None:
        return ""
    if abs(trend_3d_cm) < _STEADY_CM:
        return words.say("steady")
    return words.say("rising") if trend_3d_cm > 0 else words.say("falling")
