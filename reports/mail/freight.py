"""What a load ordered this morning would cost, by each mode that is on offer."""

from collections.abc import Iterator

from policies.briefing.briefing import BargeExpectation
from policies.terms.material import Material
from reports.mail.letter import KeyFigure, Passage, Section
from reports.wording.language import Words, capitalised
from reports.wording.orders import mode_text


def freight_figure(words: Words, barge: BargeExpectation, material: Material) -> KeyFigure:
    note = words.say("expected")
    if barge.alternatives:
        other = barge.alternatives[0]
        note = f"{mode_text(words, other.mode)} {words.rate(other.eur_per_teu, material)}"
    return KeyFigure(
        words.say("Barge per {unit}", unit=material.unit),
        "≈ " + words.rate(barge.expected_eur_per_teu, material, estimate=True),
        note,
    )


def freight_section(words: Words, barge: BargeExpectation, material: Material) -> Section:
    entries = [
        Passage(
            title=words.say("Barge, expected"),
            value=words.per_unit(barge.expected_eur_per_teu, material, estimate=True),
            lines=(" ".join(_about_barge(words, barge)),),
        )
    ]
    entries += [
        Passage(
            title=words.say("{mode}, fixed", mode=capitalised(mode_text(words, other.mode))),
            value=words.per_unit(other.eur_per_teu, material),
            lines=(words.say("Arrival on {day}.", day=words.day(other.due)),),
        )
        for other in barge.alternatives
    ]
    return Section(
        title=words.say("Freight if ordered today"),
        entries=tuple(entries),
        note=" ".join(_assumptions(words, barge, material)),
    )


def _about_barge(words: Words, barge: BargeExpectation) -> Iterator[str]:
    yield words.say("Arrival on {day}.", day=words.day(barge.due))
    yield words.say("Chance of a stop: {chance}.", chance=words.chance(barge.stop_chance))
    if barge.expected_load is not None:
        yield words.say(
            "The stock is planned with {share} of the order.",
            share=words.percent(barge.expected_load),
        )
    if barge.priced != barge.due:
        yield words.say("The level of {day} sets the rate.", day=words.day(barge.priced))


def _assumptions(words: Words, barge: BargeExpectation, material: Material) -> Iterator[str]:
    case = material.case
    if barge.expected_load is not None:
        yield words.say("The rate is for what the barge brings; the rest of the order never comes.")
    if case.tariff.stop_eur_per_teu is None:
        yield words.say("On a stop day the load waits for water.")
    elif barge.stops_count:
        yield words.say(
            "The expected rate assumes that on a stop day the load still arrives, by emergency "
            "transport at {rate}.",
            rate=words.per_unit(case.tariff.stop_eur_per_teu, material),
        )
    else:
        yield words.say(
            "The expected rate prices a stop day at {rate}.",
            rate=words.per_unit(case.tariff.stop_eur_per_teu, material),
        )
    if not barge.stops_count:
        yield words.say("A barge that is likely to be stopped is neither counted nor ordered.")
