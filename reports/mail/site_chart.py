"""One picture of materials that share limits: each one's cover, its cuts, and the slots."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby

from policies.briefing.briefing import MaterialBriefing, SharedSite, SlotUse
from policies.values import TEU_TOLERANCE
from reports.mail.chart_panel import WIDTH
from reports.mail.drawing import Area, Dot, Drawing, Label, Pen, Polyline, Side
from reports.mail.letter import clipped
from reports.mail.stock import cover_text
from reports.page.palette import AMBER, BLUE, GREY, INK, MUTED, ORANGE, PURPLE, RED, RULE
from reports.wording.language import Words, translatable
from reports.wording.orders import mode_text

MOST_ROWS = 12
_DAYS = 28
# In inches:
_EDGE, _AXIS, _ROW, _SLOT_ROW, _KEY_ROW, _BAR, _CHARACTER = 0.04, 0.34, 0.74, 0.5, 0.23, 0.2, 0.08
_SURE = "#8fc7a8"
_COVERS = {
    _SURE: translatable("covered"),
    AMBER: translatable("if all goes to plan"),
    RULE: translatable("needs later orders"),
    RED: translatable("short"),
}


def site_drawing(words: Words, site: SharedSite, today: date) -> Drawing:
    """Of the most urgent materials, if there are many."""
    items = sorted(site.materials, key=lambda item: item.urgency)[:MOST_ROWS]
    items.sort(key=site.materials.index)  # so that each keeps its row from day to day
    slots = site.slots[:MOST_ROWS]
    keys = list(_key_rows(words, items))
    rows_end = _AXIS + _ROW * len(items) + _SLOT_ROW * len(slots)
    chart = _TimeLine(Drawing(WIDTH, rows_end + 0.14 + _KEY_ROW * len(keys)), words, today)
    chart.axis(rows_end)
    for place, item in enumerate(items):
        chart.material(item, _AXIS + _ROW * place)
    for place, use in enumerate(slots):
        chart.slots(use, _AXIS + _ROW * len(items) + _SLOT_ROW * place)
    for place, row in enumerate(keys):
        chart.keys(row, rows_end + 0.2 + _KEY_ROW * place)
    return chart.drawing


def site_caption(words: Words, site: SharedSite) -> str:
    caption = words.say(
        "With today's advice. Each dot is a day with a delivery. Red days stay short even if "
        "every later slot is used."
    )
    if (left_out := len(site.materials) - MOST_ROWS) > 0:
        more = words.say("{count} less urgent materials are left out.", count=left_out)
        return f"{caption} {more}"
    return caption


@dataclass(frozen=True)
class _Key:
    x: float
    text: str
    colour: str
    is_dot: bool


def _key_rows(words: Words, items: list[MaterialBriefing]) -> Iterator[list[_Key]]:
    keys = [(words.say(text), colour, False) for colour, text in _COVERS.items()]
    if any(item.material.case.cut for item in items):
        keys.append((words.say("production cut"), PURPLE, False))
    keys.append((words.say("slot taken"), MUTED, False))
    kinds = (kind for item in items for kind in item.material.case.order_types)
    modes = {_mode_colour(kind.mode, kind.on_river): kind.mode for kind in kinds}
    keys += [(mode_text(words, mode), colour, True) for colour, mode in modes.items()]
    row: list[_Key] = []
    x = _EDGE
    for text, colour, is_dot in keys:
        width = 0.2 + _CHARACTER * len(text)
        if row and x + width > WIDTH:
            yield row
            row, x = [], _EDGE
        row.append(_Key(x, text, colour, is_dot))
        x += width + 0.1
    yield row


def _mode_colour(mode: str, on_river: bool) -> str:
    return BLUE if on_river else ORANGE if mode == "rail" else INK


@dataclass(frozen=True)
class _TimeLine:
    """Days count from today, and heights down from the top."""

    drawing: Drawing
    words: Words
    today: date

    def axis(self, bottom: float) -> None:
        for day in range(-self.today.weekday() % 7, _DAYS, 7):
            ends = [(self._x(day), self.drawing.height - down) for down in (0.1, bottom)]
            self.drawing.shapes.append(Polyline(ends, Pen(GREY, 0.6, opacity=0.45)))
            if day <= _DAYS - 4:
                name = self.words.short_day(self.today + timedelta(day))
                self._label(self._x(day) + 0.04, 0.22, name)

    def material(self, item: MaterialBriefing, top: float) -> None:
        words, stock, material = self.words, item.stock, item.material
        name = clipped(material.name or material.number, 22)
        self._label(_EDGE, top + 0.17, name, INK, size=11.5, is_bold=True)
        if stock is None:
            self._label(WIDTH - _EDGE, top + 0.17, words.say("no stock figure"), side="right")
            return
        cover = words.say("Stock cover {days}", days=cover_text(words, stock.cover_days))
        if (advised_days := stock.expected_with_advice.cover_days) != stock.cover_days:
            cover += f" → {cover_text(words, advised_days)}"
        self._label(WIDTH - _EDGE, top + 0.17, cover, RED if stock.alarm else MUTED, "right")
        day = 0
        for colour, run in groupby(self._covers(item)):
            days = len(list(run))
            self._bar(day, day + days, top + 0.25, _BAR, colour)
            day += days
        advised = stock.advised.values()
        by_day: dict[int, dict[str, None]] = {}
        for load in (*stock.arrivals, *advised):
            colour = _mode_colour(load.mode, load.on_river)
            by_day.setdefault(self._day(load.day), {})[colour] = None
        for day, colours in by_day.items():
            for place, colour in enumerate(sorted(colours) if day < _DAYS else ()):
                down = top + 0.25 + _BAR / 2 + 0.1 * (place - (len(colours) - 1) / 2)
                at = self._x(day + 0.5), self.drawing.height - down
                self.drawing.shapes.append(Dot(at, colour, 5 if colour == INK else 8, True))
        decided = (cut for _, cut in item.cuts)
        for cut in dict.fromkeys([*decided, *([item.cut.days] if item.cut else [])]):
            first, end = max(self._day(cut.first), 0), min(self._day(cut.last) + 1, _DAYS)
            if first < end:
                self._bar(first, end, top + 0.47, 0.17, PURPLE)
            if end - first >= 3:
                share, middle = words.percent(cut.rate), self._x((first + end) / 2)
                self._label(middle, top + 0.605, share, "#ffffff", "center", 9.5, is_bold=True)

    def slots(self, use: SlotUse, top: float) -> None:
        """A box for each period, filled as far as its slots are taken."""
        words = self.words
        self._label(_EDGE, top + 0.17, clipped(use.limit, 24), INK, size=11.5, is_bold=True)
        notes = {
            "week": words.say("{taken} of {slots} ordered this week", **_counts(use)),
            "day": words.say("{taken} of {slots} ordered today", **_counts(use)),
            "due": words.say("{slots} due a day", slots=use.slots),
        }
        self._label(WIDTH - _EDGE, top + 0.17, notes[use.scope], side="right")
        length = 7 if use.scope == "week" else 1
        start = -self.today.weekday() if use.scope == "week" else 0
        for first, taken in zip(range(start, _DAYS, length), use.taken, strict=False):
            days = max(first, 0), min(first + length, _DAYS)
            self._bar(*days, top + 0.25, 0.15, RULE)
            if share := min(taken / use.slots, 1) if use.slots else 1:
                self._bar(*days, top + 0.25 + 0.15 * (1 - share), 0.15 * share, MUTED)

    def keys(self, row: list[_Key], down: float) -> None:
        y = self.drawing.height - down
        for key in row:
            if key.is_dot:
                size = 5 if key.colour == INK else 8
                self.drawing.shapes.append(Dot((key.x + 0.07, y), key.colour, size, True))
            else:
                self._box(key.x, key.x + 0.14, down - 0.07, 0.14, key.colour)
            self._label(key.x + 0.19, down + 0.05, key.text, size=10)

    def _covers(self, item: MaterialBriefing) -> Iterator[str]:
        stock = item.stock
        assert stock is not None
        short = set(map(self._day, stock.unavoidable.days)) if stock.unavoidable else set()
        for day in range(_DAYS):
            if day in short:
                yield RED
            elif stock.expected_with_advice.lost_teu[day] > TEU_TOLERANCE:
                yield RULE
            else:
                yield AMBER if stock.cautious_with_advice.lost_teu[day] > TEU_TOLERANCE else _SURE

    def _day(self, day: date) -> int:
        return (day - self.today).days

    def _x(self, day: float) -> float:
        return _EDGE + day / _DAYS * (WIDTH - 2 * _EDGE)

    def _bar(self, first: int, end: int, top: float, height: float, colour: str) -> None:
        self._box(self._x(first) + 0.008, self._x(end) - 0.008, top, height, colour)

    def _box(self, left: float, right: float, top: float, height: float, colour: str) -> None:
        upper = self.drawing.height - top
        corners = [(left, upper), (right, upper), (right, upper - height), (left, upper - height)]
        self.drawing.shapes.append(Area(corners, colour))

    def _label(
        self,
        x: float,
        baseline: float,
        text: str,
        colour: str = MUTED,
        side: Side = "left",
        size: float = 10.5,
        *,
        is_bold: bool = False,
    ) -> None:
        at = x, self.drawing.height - baseline
        self.drawing.shapes.append(Label(at, text, colour, size, side, is_bold))


def _counts(use: SlotUse) -> dict[str, int]:
    return {"taken": use.taken[0], "slots": use.slots}
