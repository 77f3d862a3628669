"""What a site tells the readers of its exports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from feeds.erp import vocabulary
from feeds.tables.cells import word_key
from feeds.tables.dates import DateOrder
from feeds.tables.numbers import NumberFormat
from policies.values import require_positive

NUMBER_REMEDY = 'Set erp.number_format to "decimal-comma" or "decimal-point", or export as XLSX.'
DATE_REMEDY = 'Set erp.date_order to "day-first" or "month-first", or export as XLSX.'

# What a site can call usual in its files, so that it is no longer warned of it.
Expected = Literal[
    "expired-batches",
    "headings",
    "negative-lines",
    "old-balances",
    "other-sheets",
    "repeated-rows",
    "similar-materials",
    "sums",
    "unusual-plan",
]


@dataclass(frozen=True)
class WantedMaterial:
    number: str
    tonnes_per_teu: float
    suppliers: Mapping[str, str] = field(default_factory=dict)  # number or name -> mode
    has_teu: bool = True  # False: it is planned in tonnes, and held as 1 t to the TEU
    name: str = ""
    usual_teu_per_day: float | None = None
    density_kg_per_m3: float | None = None

    def __post_init__(self) -> None:
        require_positive("tonnes_per_teu", self.tonnes_per_teu)

    def quantity_text(self, teu: float) -> str:
        return f"{teu:g} TEU" if self.has_teu else f"{teu * self.tonnes_per_teu:g} t"


class ErpOptions(BaseModel):
    """The [erp] section of config.toml."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False
    )

    stock_files: str | None = None  # a glob pattern; the newest match is read
    order_files: str | None = None
    plant: str | None = None
    blocked_locations: tuple[str, ...] = ()
    usable_locations: tuple[str, ...] = ()  # though their names suggest otherwise
    inspection_locations: tuple[str, ...] = ()
    inspection_days: Annotated[int, Field(ge=0, le=60)] = 2  # until such stock can be used
    default_unit: str | None = None
    number_format: NumberFormat | None = None
    date_order: DateOrder | None = None
    columns: dict[str, tuple[str, ...]] = {}  # meaning -> the site's own labels
    open_statuses: tuple[str, ...] = ()
    closed_statuses: tuple[str, ...] = ()
    teu_units: tuple[str, ...] = ()  # other names for a TEU
    kilograms_per_unit: dict[str, Annotated[float, Field(gt=0)]] = {}
    # Each of these answers a warning.
    ignored_columns: tuple[str, ...] = ()
    hidden_rows: Literal["count", "skip"] | None = None
    blank_material: Literal["as-above", "skip"] | None = None
    plan_quantities: Literal["per-day", "total"] | None = None
    expected: tuple[Expected, ...] = ()

    @field_validator("columns", mode="before")
    @classmethod
    def _known_meanings(cls, columns: object) -> object:
        if not isinstance(columns, dict):
            return columns
        kinds = ("stock", "orders", "demand")
        known = dict.fromkeys(key for kind in kinds for key in vocabulary.column_names(kind))
        if unknown := [str(meaning) for meaning in columns if meaning not in known]:
            raise ValueError(f"{', '.join(unknown)}: unknown. The meanings are {', '.join(known)}.")
        return {key: [names] if isinstance(names, str) else names for key, names in columns.items()}

    @model_validator(mode="after")
    def _default_unit_is_known(self) -> Self:
        if self.default_unit and word_key(self.default_unit) not in self.unit_names():
            raise ValueError(
                f'default_unit is "{self.default_unit}"; expected kg, t, m3, l, TEU or a unit '
                "listed in kilograms_per_unit."
            )
        return self

    def units(self) -> dict[str, float | None]:
        """Kilograms per unit, by `word_key`. None for a TEU, whose weight is the material's."""
        weights = vocabulary.kilograms_per_unit() | self.kilograms_per_unit
        units: dict[str, float | None] = {word_key(unit): kg for unit, kg in weights.items()}
        return units | dict.fromkeys([*vocabulary.words("teu"), *map(word_key, self.teu_units)])

    def unit_names(self) -> set[str]:
        """Volumes too, whose weight is the row's or the material's."""
        return {*self.units(), *vocabulary.litres_per_unit()}

    def column_names(self, usual: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        """For each meaning the site's own labels, and then the usual ones that it has left free."""
        own = {meaning: self.columns.get(meaning, ()) for meaning in usual}
        taken = {word_key(name) for names in own.values() for name in names}
        return {
            meaning: [*own[meaning], *(name for name in names if word_key(name) not in taken)]
            for meaning, names in usual.items()
        }

    def ignores(self, label: str) -> bool:
        return any(word_key(label) == word_key(name) for name in self.ignored_columns)

    def live_statuses(self, kind: str) -> dict[str, bool]:
        """By `word_key`: whether a row with that status counts."""
        live, dead = ["open"], ["closed", "cancelled", "draft"]
        if kind == "stock":
            live, dead = ["usable"], ["blocked", "inspection"]
        statuses = {"": True}
        for groups, counts in ((live, True), (dead, False)):
            for group in groups:
                statuses |= dict.fromkeys(vocabulary.words(f"{group}_statuses"), counts)
        statuses |= dict.fromkeys(map(word_key, self.open_statuses), True)
        return statuses | dict.fromkeys(map(word_key, self.closed_statuses), False)
