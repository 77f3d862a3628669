"""How much of an order's line is still to come."""

from typing import NamedTuple

from feeds.erp.options import WantedMaterial
from feeds.erp.reading import ExportReading
from feeds.tables.cells import Row, word_key
from feeds.tables.table import RowError
from policies.values import TEU_TOLERANCE

_TOO_MANY_FOR_ONE = 100  # of such an order, nobody delivers 1


class LineQuantities(NamedTuple):
    open_figure: float  # in the file's unit
    open_teu: float
    ordered_teu: float | None  # less what is cancelled
    received_teu: float | None


def line_quantities(
    reading: ExportReading, row: Row, material: WantedMaterial, *, counts: bool = True
) -> LineQuantities | None:
    """None for a return. The open column decides; without one, ordered less received does."""
    table, read = reading.table, reading.quantities.figure_and_teu
    columns = table.columns
    has_ordered = table.cell(row, "ordered") != ""
    can_subtract = has_ordered and "received" in columns
    is_stated = "open" in columns and (table.cell(row, "open") != "" or not can_subtract)

    stated = read(row, "open", material) if is_stated else None
    try:
        ordered = read(row, "ordered", material) if has_ordered or not stated else None
        received, cancelled = (
            _so_far(reading, row, "received", material),
            _so_far(reading, row, "cancelled", material),
        )
    except RowError:
        if not stated:
            raise
        return LineQuantities(*stated, None, None)  # the advice needs only what is open
    received_teu = received[1] if "received" in columns else None
    if ordered is None:
        return LineQuantities(*(stated or (0.0, 0.0)), None, received_teu)
    if ordered[1] < 0 or (ordered[1] == 0 and received[1] < 0):
        return None
    ordered_teu = ordered[1] - abs(cancelled[1])
    if stated:
        if counts and stated[1] > ordered_teu + TEU_TOLERANCE:
            _name_excess(reading, row, material)
        if received_teu is None:
            received_teu = round(max(ordered_teu - stated[1], 0.0), 9)
        return LineQuantities(*stated, ordered_teu, received_teu)
    if received[1] < 0:
        cause = "but a negative receipt may be a return or a mere sign. Export the open quantity."
        raise table.cell_fault(row, "received", cause)
    if counts and received[0] == 1 and ordered[0] >= _TOO_MANY_FOR_ONE:
        _name_tick(reading, row, material)
    figure = ordered[0] - received[0] - abs(cancelled[0])
    if received_teu is None:
        return LineQuantities(figure, ordered_teu, None, None)
    return LineQuantities(figure, ordered_teu - received_teu, ordered_teu, received_teu)


def _so_far(
    reading: ExportReading, row: Row, meaning: str, material: WantedMaterial
) -> tuple[float, float]:
    """The figure and its TEU, where a blank or a dash means none."""
    if word_key(reading.table.cell(row, meaning)) == "":
        return 0.0, 0.0
    return reading.quantities.figure_and_teu(row, meaning, material)


def _name_excess(reading: ExportReading, row: Row, material: WantedMaterial) -> None:
    text = (
        f"{reading.table.columns['open'][0].label} is more than is ordered and not cancelled, and "
        "was counted. It may be a whole item's, repeated for each delivery. Leave that column out"
    )
    reading.doubt_unless_expected("repeated-rows", row, material, text)


def _name_tick(reading: ExportReading, row: Row, material: WantedMaterial) -> None:
    if "received" not in reading.options.columns:
        text = (
            f"{reading.table.columns['received'][0].label} is 1, which was subtracted, but may be "
            "a tick. If it is, name the column as complete under [erp.columns]; if not, as "
            "received."
        )
        reading.doubts.add("tick", row.number, material.number, text)
