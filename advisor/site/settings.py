"""The sections of config.toml."""

import json
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from advisor.site.mail_settings import Address, MailSettings
from advisor.site.web_settings import RoleSettings, WebSettings
from feeds.erp.options import ErpOptions
from feeds.http import Http
from feeds.river.gauge import KAUB, Gauge
from policies.briefing.inputs import MorningRules
from policies.river.levels import LevelRange
from policies.terms.calendar import WEEKDAYS, Calendar, Period, Weekday
from policies.terms.carrier_tariff import CarrierTariff
from policies.terms.case import MAX_LEAD_DAYS, MOST_LOADS_PER_DAY
from policies.terms.cut import CutTerms
from policies.terms.material import Unit
from policies.terms.prices import PriceChange
from policies.terms.sharing import SharedLimit
from policies.terms.variation import check_late_days

_BFG = "https://vorhersage.bafg.de"


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if url and not (parts.scheme in ("http", "https") and parts.hostname):
        raise ValueError("expected an address that starts with https:// or http://.")
    return url


Url = Annotated[str, AfterValidator(_web_address)]  # "" switches the service off


def _lowest_first(levels_cm: tuple[float, float]) -> tuple[float, float]:
    LevelRange(*levels_cm)
    return levels_cm


def _lists_decoded(section: object) -> object:
    """pydantic-settings decodes a variable's JSON for a model's key, but not a dataclass's."""
    if not isinstance(section, dict):
        return section
    return {
        key: json.loads(value) if isinstance(value, str) and value.startswith("[") else value
        for key, value in section.items()
    }


CalendarSection = Annotated[Calendar, BeforeValidator(_lists_decoded)]


class SettingsSection(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SiteSettings(SettingsSection):
    name: str = ""
    banner: str = ""
    data_dir: Path = Path("data")
    material_table: Path | None = None
    demand_plan: Path | None = None


class FeedSettings(SettingsSection):
    gauge_name: str = Field(KAUB.name, min_length=1)
    gauge_uuid: str = Field(KAUB.uuid, min_length=1)
    gauge_aliases: tuple[str, ...] = ()  # other names in level files that stand for this gauge
    gauge_url: Url = Field("https://www.pegelonline.wsv.de/webservices/rest-api/v2", min_length=1)
    forecast_url: Url = f"{_BFG}/14-Tage-Vorhersage/Kaub_Quantile_25700100.csv"
    outlook_url: Url = f"{_BFG}/6-Wochen-Vorhersage/Rhein-Kaub_6Wochen_Wasserstand_QuansBox.csv"
    level_range_cm: Annotated[tuple[float, float], AfterValidator(_lowest_first)] | None = None
    timeout_s: PositiveFloat = 10
    deadline_s: PositiveFloat = 30
    retries: int = Field(2, ge=0, le=10)

    @property
    def gauge(self) -> Gauge:
        stated = LevelRange(*self.level_range_cm) if self.level_range_cm else None
        return Gauge(self.gauge_uuid, self.gauge_name, stated)


TimeOfDay = time  # the section below has a key called `time`


class ScheduleSettings(SettingsSection):
    time: TimeOfDay = TimeOfDay(6)
    timezone: ZoneInfo = ZoneInfo("Europe/Berlin")
    weekdays: tuple[Weekday, ...] = Field(WEEKDAYS, min_length=1)
    forecast_time: TimeOfDay = TimeOfDay(14)
    remind_time: TimeOfDay | Literal[""] | None = None  # "": never. None: at 11:00, with a desk
    retry_s: float = Field(30, ge=0.1, le=1800)  # the first pause; each later one is twice as long
    heartbeat_url: Url = ""

    def instant(self, day: date, clock: TimeOfDay) -> datetime:
        """In UTC, where a repeated autumn hour cannot confuse a comparison."""
        return datetime.combine(day, clock, self.timezone).astimezone(UTC)

    def morning_of(self, day: date) -> datetime | None:
        """None on a weekday without a morning."""
        return self.instant(day, self.time) if WEEKDAYS[day.weekday()] in self.weekdays else None


class ApprovalSettings(SettingsSection):
    two_names: bool = False


def _delays(percent: tuple[float, ...]) -> tuple[float, ...]:
    check_late_days(percent)
    return percent


class LimitSettings(SettingsSection):
    most_per_day: int | None = Field(None, ge=0)
    most_per_week: int | None = Field(None, ge=0)
    most_due_per_day: int | None = Field(None, ge=0)

    def named(self, name: str) -> SharedLimit:
        return SharedLimit(name=name, **dict(self))

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        self.named("")
        return self


class CutSettings(SettingsSection):
    rate: float
    days: int
    lead_days: int
    eur_per_teu: NonNegativeFloat | None = None
    eur_per_tonne: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        CutTerms(rate=self.rate, days=self.days, lead_days=self.lead_days, eur_per_teu=0)
        return self


class PriceSettings(SettingsSection):
    """For the loads that are ordered from `first` on."""

    first: date
    last: date | None = None
    eur_per_teu: NonNegativeFloat | None = None
    eur_per_tonne: NonNegativeFloat | None = None
    eur_per_voyage: NonNegativeFloat | None = None
    surcharge_percent: float | None = Field(None, gt=-100)
    surcharge_eur_per_teu: NonNegativeFloat | None = None
    surcharge_eur_per_tonne: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        PriceChange(first=self.first, last=self.last)
        if self.model_fields_set <= {"first", "last"}:
            raise ValueError("it states no price. Add one, such as eur_per_tonne.")
        return self


class OrderTypeSettings(SettingsSection):
    """A key that is left out comes from the `like` material."""

    mode: str | None = Field(None, min_length=1)
    quantity: PositiveFloat | None = None
    lead_days: int | None = Field(None, ge=1, le=MAX_LEAD_DAYS)
    eur_per_teu: NonNegativeFloat | None = None
    eur_per_tonne: NonNegativeFloat | None = None
    eur_per_voyage: NonNegativeFloat | None = None
    surcharge_percent: float | None = Field(None, gt=-100)
    prices: tuple[PriceSettings, ...] | None = None
    tariff: str | None = None  # None: the material's
    on_river: bool | None = None  # None: if it has no rate of its own
    suspended: tuple[Period, ...] | None = None
    late_days_percent: Annotated[tuple[float, ...], AfterValidator(_delays)] | None = None
    most_per_day: int | None = Field(None, ge=1, le=MOST_LOADS_PER_DAY)
    most_per_week: int | None = Field(None, ge=1, le=7 * MOST_LOADS_PER_DAY)
    order_days: tuple[Weekday, ...] | None = Field(None, min_length=1)  # None: the calendar's
    unloading_days: tuple[Weekday, ...] | None = Field(None, min_length=1)
    shares: tuple[str, ...] | None = None  # the names of limits


class MaterialSettings(SettingsSection):
    """Quantities are in `unit`. A key that is left out comes from the `like` material."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    like: str | None = None
    name: str = ""
    unit: Unit | None = None
    tonnes_per_teu: PositiveFloat | None = None
    density_kg_per_m3: Annotated[float, Field(ge=200, le=5000)] | None = None  # for stock in m3
    demand_per_day: PositiveFloat | None = None
    usage_spread: float | None = Field(None, ge=0, le=2)
    usage_persistence: float | None = Field(None, ge=0, lt=1)
    minimum_stock_days: NonNegativeFloat | None = None
    capacity: PositiveFloat | None = None
    opening_stock: NonNegativeFloat | None = None
    holding_eur_per_teu_day: NonNegativeFloat | None = None
    shortage_eur_per_teu: PositiveFloat | None = None
    closing_credit_eur_per_teu: NonNegativeFloat | None = None  # None: the tariff's base rate
    waiting_eur_per_teu_day: NonNegativeFloat | None = None
    holding_eur_per_tonne_day: NonNegativeFloat | None = None
    shortage_eur_per_tonne: PositiveFloat | None = None
    closing_credit_eur_per_tonne: NonNegativeFloat | None = None
    waiting_eur_per_tonne_day: NonNegativeFloat | None = None
    restart_eur: NonNegativeFloat | None = None
    cut: CutSettings | None = None
    former_reorder_point: PositiveFloat | None = None
    former_order_type: str | None = None
    tariff: str | None = None
    calendar: CalendarSection | None = None  # None: the site's
    suppliers: dict[str, str] | None = None
    planners: tuple[Address, ...] | None = None
    production: tuple[Address, ...] | None = None
    order_types: dict[str, OrderTypeSettings] = {}


class Settings(SettingsSection):
    site: SiteSettings = SiteSettings()
    feeds: FeedSettings = FeedSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    mail: MailSettings = MailSettings()
    morning: MorningRules = MorningRules()
    calendar: CalendarSection = Calendar()
    erp: ErpOptions = ErpOptions()
    approval: ApprovalSettings = ApprovalSettings()
    roles: RoleSettings = RoleSettings()
    web: WebSettings = WebSettings()
    limits: dict[str, LimitSettings] = {}
    tariffs: dict[str, CarrierTariff] = {}
    materials: dict[str, MaterialSettings] = Field(min_length=1)

    @property
    def remind_time(self) -> time | None:
        """Without a desk most planners answer through the ERP, which shows only the next day."""
        if (chosen := self.schedule.remind_time) is None:
            return time(11) if self.web.url else None
        return chosen or None

    @property
    def http(self) -> Http:
        feeds = self.feeds
        return Http(feeds.timeout_s, feeds.deadline_s, feeds.retries, ca_file=self.mail.ca_file)
