"""A site: config.toml and, beside it, the data folder."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path

from advisor.ledger.ledger import Ledger
from advisor.site.catalogue import Catalogue, configured_materials, read_catalogue
from advisor.site.materials import SiteMaterial
from advisor.site.settings import Settings
from advisor.site.settings_file import read_settings
from feeds.tables.doubts import Doubt
from policies.errors import InputError
from policies.terms.sharing import SharedLimit, with_sharers

REFERENCE_CONFIG = Path(__file__).with_name("config.toml")
STARTER_POLICY = Path(__file__).with_name("starter_policy.json")

_MOST_NAMED = 10


@dataclass(frozen=True)
class Site:
    """A snapshot: load it again to see changed settings or tables."""

    config_path: Path
    settings: Settings
    configured: dict[str, SiteMaterial]  # those in config.toml
    lacks_demand_plan: bool = False  # so it can keep the books, but not advise

    @classmethod
    def load(cls, config_path: Path, *, environment: bool = True) -> "Site":
        settings = read_settings(config_path, environment=environment)
        return cls(config_path.absolute(), settings, configured_materials(settings, config_path))

    @property
    def folder(self) -> Path:
        return self.config_path.parent

    @property
    def data_dir(self) -> Path:
        return self.settings.site.data_dir

    @property
    def ledger_path(self) -> Path:
        return self.data_dir / "ledger.sqlite"

    @property
    def policy_dir(self) -> Path:
        return self.data_dir / "policies"

    @property
    def outbox(self) -> Path:
        return self.data_dir / "outbox"

    @cached_property
    def _catalogue(self) -> Catalogue:
        return read_catalogue(self.settings, self.configured)

    @property
    def materials(self) -> dict[str, SiteMaterial]:
        return self._catalogue.materials

    @property
    def doubts(self) -> list[Doubt]:
        """What may be misread in the materials table and the demand plan."""
        return self._catalogue.doubts

    def for_the_books(self) -> "Site":
        """Itself or, if that has a fault, without the demand plan: it must not block the books."""
        try:
            self.materials  # noqa: B018 - reads the tables
        except InputError:
            section = self.settings.site.model_copy(update={"demand_plan": None})
            settings = self.settings.model_copy(update={"site": section})
            return replace(self, settings=settings, lacks_demand_plan=True)
        return self

    def material(self, number: str | None) -> SiteMaterial:
        """With one material, its number may be left out."""
        if number is None and len(self.materials) == 1:
            (number,) = self.materials
        if number not in self.materials:
            known = ", ".join(list(self.materials)[:_MOST_NAMED])
            more = " ..." if len(self.materials) > _MOST_NAMED else ""
            cause = "The site has several materials" if number is None else f"No material {number}"
            raise InputError(f"{cause}. Choose one with --material: {known}{more}")
        if fault := self.materials[number].fault:
            raise InputError(fault)
        return self.materials[number]

    def with_sharers(self, numbers: Iterable[str]) -> list[str]:
        """Those materials, and all whose advice depends on their orders."""
        return with_sharers(self._limits, numbers)

    @cached_property
    def _limits(self) -> dict[str, Iterable[SharedLimit]]:
        return {number: item.case.limits for number, item in self.materials.items()}

    def ledger(self) -> Ledger:
        if not self.ledger_path.exists():
            raise InputError(
                f"There is no ledger at {self.ledger_path}. Check site.data_dir, "
                "or create a site with `advisor init DIR`."
            )
        return Ledger(self.ledger_path, self.settings.feeds.gauge_uuid)

    def day_of(self, instant: datetime) -> date:
        return instant.astimezone(self.settings.schedule.timezone).date()

    def today(self) -> date:
        return self.day_of(datetime.now(UTC))
