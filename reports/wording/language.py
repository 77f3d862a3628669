"""One language's sentences, numbers and dates.

The source speaks English. Each other language is a folder of gettext catalogues beside this file,
read as they are, so nothing has to be compiled.
"""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from importlib.resources import files

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list
from babel.messages.pofile import read_po
from babel.numbers import format_currency, format_decimal, format_percent

from policies.errors import InputError
from policies.rules.features import to_hundredths
from policies.terms.material import Material

LOCALES = {"en": "en_GB", "de": "de_DE"}

# What stands for "today" and its kin when the morning is not the reader's day. Phrases go first.
_OTHER_DAY = {
    "en": {"today": "that day", "tonight": "that night", "yesterday": "the day before"},
    "de": {
        "heute Abend": "an jenem Abend",
        "für heute": "für jenen Tag",
        "von heute": "von jenem Tag",
        "heute": "an jenem Tag",
        "heutige": "damalige",
        "heutigen": "damaligen",
        "heutiger": "damaliger",
        "gestern": "am Vortag",
    },
}

# Thousands of materials repeat the same few dates and quantities, and Babel is slow.
_remembered = lru_cache(maxsize=4096)
_date = _remembered(format_date)
_decimal = _remembered(format_decimal)
_currency = _remembered(format_currency)


def translatable(message: str) -> str:
    """Marks a message that is kept in a table and said later."""
    return message


@dataclass(frozen=True, eq=False)
class Words:
    language: str
    locale: Locale
    translations: Mapping[str, str]
    morning: date | None = None  # the day that is spoken of
    today: date | None = None  # the reader's

    def as_of(self, morning: date, today: date | None = None) -> "Words":
        """They give a date of another year its year, and call only the reader's day "today"."""
        return replace(self, morning=morning, today=today or morning)

    @property
    def is_other_day(self) -> bool:
        return self.morning != self.today

    @property
    def when(self) -> str:
        """The morning, as "today" or "on Mon 13 Jul"."""
        if self.morning and self.is_other_day:
            return self.say("on {day}", day=self.day(self.morning))
        return self.say("today")

    def say(self, message: str, /, **values: object) -> str:
        template = self.translations.get(message, message)
        if self.is_other_day:
            template = _of_another_day(template, self.language)
        for name, value in values.items() if "}." in template else ():
            if isinstance(value, str) and value.endswith("."):  # "3. Aug." takes no second stop
                template = template.replace(f"{{{name}}}.", f"{{{name}}}")
        return template.format_map(values)

    def plural(self, one: str, many: str, count: float, /, **values: object) -> str:
        """Both messages may use `{count}`."""
        return self.say(one if abs(count) == 1 else many, count=self.number(count), **values)

    def number(self, value: float, decimals: int = 2) -> str:
        return self.exact(round(value, decimals))

    def fixed(self, value: float, decimals: int) -> str:
        """With just so many decimals, as a column of figures needs."""
        if not math.isfinite(value):
            return str(value)
        pattern = f"#,##0.{'0' * decimals}".rstrip(".")
        return _decimal(Decimal(f"{value:.{decimals}f}"), pattern, self.locale)

    def exact(self, value: float) -> str:
        return _exact(float(value) + 0.0, self.language)  # adding 0.0 turns -0 into 0

    def euros(self, value: float) -> str:
        """With every digit that the value has, and no cents if it has none."""
        pattern = self.say("¤#,##0") if value == int(value) else self.say("¤#,##0.00")
        if pattern.startswith("¤"):  # a browser would end a line between "-" and "€"
            pattern += ";" + pattern.replace("¤", "¤-")
        return _currency(
            Decimal(repr(float(value) + 0.0)),
            "EUR",
            pattern,
            locale=self.locale,
            currency_digits=False,
            decimal_quantization=False,
        )

    def percent(self, share: float) -> str:
        return format_percent(share, locale=self.locale)

    def chance(self, probability: float) -> str:
        """A model is never certain, so neither 0% nor 100% is claimed."""
        percent = self.percent(min(max(probability, 0.01), 0.99))
        if probability < 0.005:
            return self.say("under {percent}", percent=percent)
        return self.say("over {percent}", percent=percent) if probability > 0.995 else percent

    def centimetres(self, value: float) -> str:
        return f"{self.number(value, 1)} cm"

    def quantity(self, teu: float, material: Material | None, *, estimate: bool = False) -> str:
        """An estimate has one decimal at most, and none from 100 up."""
        amount = teu * material.units_per_teu if material else teu
        digits = self.number(amount, int(amount < 100) if estimate else 2)
        return f"{digits} {material.unit if material else 'TEU'}"

    def rate(self, eur_per_teu: float, material: Material, *, estimate: bool = False) -> str:
        """Per unit of the material, without naming it. An estimate of €20 up has no cents."""
        eur = eur_per_teu / material.units_per_teu
        return self.euros(round(eur) if estimate and eur >= 20 else to_hundredths(eur))

    def per_unit(self, eur_per_teu: float, material: Material, *, estimate: bool = False) -> str:
        price = self.rate(eur_per_teu, material, estimate=estimate)
        return self.say("{price} per {unit}", price=price, unit=material.unit)

    def days(self, count: float) -> str:
        return self.plural("{count} day", "{count} days", count)

    def day(self, day: date) -> str:
        return _date(day, self.say("EEE d MMM") + self._year(day), self.locale)

    def short_day(self, day: date) -> str:
        return _date(day, self.say("d MMM") + self._year(day), self.locale)

    def full_day(self, day: date) -> str:
        return _date(day, self.say("d MMM y"), self.locale)

    def long_day(self, day: date) -> str:
        return _date(day, self.say("EEEE d MMMM y"), self.locale)

    def month(self, number: int) -> str:
        return _date(date(2000, number, 1), "LLLL", self.locale)

    def age(self, day: date, today: date) -> str:
        days = (today - day).days
        if days <= 1:
            return self.say("yesterday") if days == 1 else self.say("today")
        return self.say("{count} days ago", count=self.number(days))

    def listing(self, items: Sequence[str]) -> str:
        return format_list(items, locale=self.locale)

    def _year(self, day: date) -> str:
        return " y" * any(now.year != day.year for now in (self.morning, self.today) if now)


@_remembered
def _exact(value: float, language: str) -> str:
    locale = words_in(language).locale
    return format_decimal(Decimal(repr(value)), locale=locale, decimal_quantization=False)


@_remembered
def _of_another_day(template: str, language: str) -> str:
    """One rule for all messages, so that a new one cannot forget the rerun of an old day."""
    for word, other in _OTHER_DAY[language].items():
        template = re.sub(rf"(?<!{{)\b{word}\b", other, template)
        template = re.sub(rf"\b{capitalised(word)}\b", capitalised(other), template)
    return template


@cache
def words_in(language: str) -> Words:
    if language not in LOCALES:
        raise InputError(f"The language is {language!r}; expected {' or '.join(LOCALES)}.")
    return Words(language, Locale.parse(LOCALES[language]), translations_in(__package__, language))


def translations_in(package: str, language: str) -> dict[str, str]:
    """Those of every catalogue in the package's folder for that language."""
    if language == "en":
        return {}
    messages = []
    for catalogue in files(package).joinpath(language).iterdir():
        with catalogue.open("rb") as source:
            messages += list(read_po(source))
    translations: dict[str, str] = {}
    for message in messages:
        if isinstance(message.id, str):
            translations[message.id] = str(message.string)
        else:
            translations.update(zip(message.id, message.string or (), strict=True))
    del translations[""]  # the catalogue's header
    return translations


def sentence(text: str) -> str:
    return text.removesuffix(".") + "."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
