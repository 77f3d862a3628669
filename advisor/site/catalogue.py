"""All of a site's materials: those in config.toml, those in its table, and their demand plan."""

from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import indent
from typing import Any

from pydantic import ValidationError

from advisor.site.materials import MaterialBuilder, SiteMaterial
from advisor.site.settings import MaterialSettings, OrderTypeSettings, Settings
from advisor.site.tariffs import SiteTariffs
from feeds.tables.doubts import Doubt
from policies.errors import InputError
from policies.terms.material import Material
from policies.values import faults_by_key

# Their defaults hold, or else the material's other terms ask for them.
_MAY_BE_BLANK = (
    *("planners", "production", "suppliers"),
    *("opening_stock", "minimum_stock_days", "tonnes_per_teu", "restart_eur"),
)


@dataclass(frozen=True)
class Catalogue:
    materials: dict[str, SiteMaterial]
    doubts: list[Doubt]  # about the materials table and the demand plan


def configured_materials(settings: Settings, config_path: Path) -> dict[str, SiteMaterial]:
    """A fault in config.toml stops everything, but for a likely slip in one material."""
    builder, found = MaterialBuilder(settings), {}
    faults = list(SiteTariffs(settings).faults())
    shared = {
        name
        for entry in settings.materials.values()
        for kind in entry.order_types.values()
        for name in kind.shares or ()
    }
    faults += [
        f'limits.{name}: no order type shares it. Add shares = ["{name}"] to those that it '
        "limits, or remove it."
        for name in settings.limits
        if name not in shared
    ]
    for number, entry in settings.materials.items():
        try:
            found[number] = item = builder.build(number, entry)
            if item.fault:
                where = f"{config_path.name}: materials.{number}."
                found[number] = replace(item, fault=indent(item.fault, where))
        except InputError as error:
            faults += [f"materials.{number}.{line}" for line in str(error).splitlines()]
    if faults:
        raise InputError.listing([f"{config_path}: {fault}" for fault in faults])
    return found


def read_catalogue(settings: Settings, configured: dict[str, SiteMaterial]) -> Catalogue:
    """A fault in a table's row marks that material and leaves the others alone."""
    materials = dict(configured)
    doubts: list[Doubt] = []
    if path := settings.site.material_table:
        from feeds.material_table import read_material_table  # a site without one starts sooner

        builder = MaterialBuilder(settings)
        unreadable: dict[str, str] = {}
        first = _stated_columns(next(iter(settings.materials.values())))
        table = read_material_table(path, settings.erp, unreadable.__setitem__)
        doubts += table.doubts
        for row, values in table.rows:
            number = str(values["material"])
            if number in unreadable:
                materials[number] = replace(_stand_in(values, configured), fault=unreadable[number])
                continue
            try:
                if number in materials:
                    raise InputError(f"material {number} is listed twice. Keep one.")
                blanks = [] if "like" in values else _blanks(values, table.columns, first)
                if needed := [key for key in blanks if key not in _MAY_BE_BLANK]:
                    raise InputError(
                        f"{', '.join(needed)}: no value for {number}. Enter it, or name the "
                        "material to take it from in a column like."
                    )
                own = _row_settings(values, configured)
                materials[number] = builder.build(number, own, unlike=blanks)
                if slips := materials[number].fault:
                    raise InputError(slips)
            except InputError as error:
                stand_in = materials.get(number) or _stand_in(values, configured)
                materials[number] = replace(stand_in, fault=f"{path.name}, row {row}: {error}")
    if path := settings.site.demand_plan:
        materials, of_the_plan = _with_demand_plan(materials, path, settings)
        doubts += of_the_plan
    return Catalogue(materials, doubts)


def _stated_columns(material: MaterialSettings) -> set[str]:
    stated = dict(material) | {
        f"{name}_{key}".lower(): value
        for name, kind in material.order_types.items()
        for key, value in kind
    }
    return {_either_unit(key) for key, value in stated.items() if value is not None}


def _blanks(row: dict[str, object], columns: list[str], of_the_first: set[str]) -> list[str]:
    """Where a row without `like` would get the first material's value through a blank cell.

    What the table has no column for is the site's standard, as its first material sets it.
    """
    given = {"name", "like", "density_kg_per_m3", *map(_either_unit, row)}
    return [
        key
        for key in dict.fromkeys(["demand_per_day", *columns])
        if _either_unit(key) in of_the_first - given
    ]


def _either_unit(key: str) -> str:
    return key.replace("eur_per_tonne", "eur_per_teu")


def _row_settings(row: dict[str, object], configured: dict[str, SiteMaterial]) -> MaterialSettings:
    values: dict[str, Any] = {"like": next(iter(configured)), "order_types": {}}
    for column, value in row.items():
        key = next((k for k in OrderTypeSettings.model_fields if column.endswith(f"_{k}")), None)
        if column in MaterialSettings.model_fields:
            values[column] = value
        elif key is not None:
            values["order_types"].setdefault(column.removesuffix(f"_{key}"), {})[key] = value
    if "demand_per_day" not in values and (model := configured.get(values["like"])):
        values["demand_per_day"] = _same_demand(values, model.material)
    try:
        return MaterialSettings.model_validate(values)
    except ValidationError as error:
        raise InputError.listing(faults_by_key(error)) from None


def _same_demand(values: dict[str, Any], model: Material) -> float:
    """The `like` material's, in this row's unit."""
    teu_per_day = model.case.demand.teu_per_day
    tonnes_per_teu: float = values.get("tonnes_per_teu") or model.tonnes_per_teu
    if values.get("unit", model.unit) == model.unit:
        return teu_per_day * model.units_per_teu
    if model.unit == "t":
        return teu_per_day * model.tonnes_per_teu / tonnes_per_teu
    return teu_per_day * tonnes_per_teu


def _stand_in(row: dict[str, object], configured: dict[str, SiteMaterial]) -> SiteMaterial:
    """Enough of a material for the mail to name it and say what is wrong."""
    model = configured.get(str(row.get("like"))) or next(iter(configured.values()))
    named = replace(model.material, number=str(row["material"]), name=str(row.get("name", "")))
    planners = row.get("planners")
    try:
        checked = MaterialSettings.model_validate({"planners": planners}).planners
    except ValidationError:
        checked = None
    return replace(model, material=named, planners=checked or model.planners)


def _with_demand_plan(
    materials: dict[str, SiteMaterial], path: Path, settings: Settings
) -> tuple[dict[str, SiteMaterial], list[Doubt]]:
    from feeds.demand.plan import read_demand_plan  # a site without one starts sooner

    planned = dict(materials)

    def mark(number: str, fault: str) -> None:
        planned[number] = replace(materials[number], fault=f"In the demand plan: {fault}")

    wanted = [
        replace(item.wanted, usual_teu_per_day=item.case.demand.teu_per_day)
        for item in materials.values()
        if item.fault is None
    ]
    try:
        plan = read_demand_plan(path, wanted, settings.erp, mark)
    except InputError as error:
        raise InputError(f"In the demand plan: {error}") from None
    for number, periods in plan.periods.items():
        item = materials[number]
        case = replace(item.case, demand=replace(item.case.demand, periods=periods))
        planned[number] = replace(item, material=replace(item.material, case=case))
    return planned, plan.doubts
