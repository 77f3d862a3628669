"""A material that takes another's terms: its `like`."""

from collections.abc import Iterable, Mapping
from typing import Any

from advisor.site.modes import is_vehicle
from advisor.site.settings import MaterialSettings, OrderTypeSettings
from advisor.site.twin_keys import twin
from policies.errors import InputError

_OF_THE_STORE = ("capacity", "opening_stock", "former_reorder_point")


def completed(
    own: MaterialSettings, models: Mapping[str, MaterialSettings], unlike: Iterable[str]
) -> MaterialSettings:
    """Fills what is left out, but for the keys in `unlike`.

    The store and the parcels on barges and trains grow with the demand. A truck stays a truck.
    """
    if own.like is None:
        return own
    model = models.get(own.like)
    if model is None or model.like is not None or model.demand_per_day is None:
        raise InputError(
            f"like: {own.like!r} is no material with terms of its own in the settings."
        )
    if own.demand_per_day is None:
        raise InputError("demand_per_day: missing. Add it.")
    scale, same_size = own.demand_per_day / model.demand_per_day, _conversion(model, own)
    order_types = {
        name: _overlaid(kind, own.order_types.get(name), same_size if is_vehicle(kind) else scale)
        for name, kind in model.order_types.items()
    }
    order_types |= {k: kind for k, kind in own.order_types.items() if k not in order_types}
    values = _overlay(dict(model) | dict.fromkeys(unlike), dict(own), scale, _OF_THE_STORE)
    if own.capacity is not None and own.opening_stock is None:
        values["opening_stock"] = None
    return own.model_copy(update=values | {"order_types": order_types})


def _conversion(model: MaterialSettings, own: MaterialSettings) -> float:
    """From the model's unit to this material's."""
    theirs = model.unit or "TEU"
    if (own.unit or theirs) == theirs:
        return 1.0
    tonnes_per_teu = own.tonnes_per_teu or model.tonnes_per_teu or 1.0
    return tonnes_per_teu if theirs == "TEU" else 1 / tonnes_per_teu


def _overlaid(
    model: OrderTypeSettings, own: OrderTypeSettings | None, scale: float
) -> OrderTypeSettings:
    return model.model_copy(update=_overlay(dict(model), dict(own or ()), scale, ("quantity",)))


def _overlay(
    model: dict[str, Any], own: dict[str, Any], scale: float, scaled: tuple[str, ...]
) -> dict[str, Any]:
    quantities = {key: model[key] * scale for key in scaled if model[key] is not None}
    stated = {key: value for key, value in own.items() if value is not None}
    return model | quantities | dict.fromkeys(map(twin, stated)) | stated
