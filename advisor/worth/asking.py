"""From the books and a planner's words to a question that can be played. It needs no compiler."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import Gathered
from advisor.orders.slots import ordered_earlier_this_week
from advisor.outlook.outset import Outset, priced_opening
from policies.briefing.briefing import has_doubts
from policies.briefing.inputs import INSPECTION, MaterialInputs, OpenOrder
from policies.day.state import HORIZON_DAYS
from policies.errors import InputError, NotDoneError
from policies.terms.case import MOST_LOADS_PER_DAY
from policies.terms.material import Material
from reports.wording.language import Words
from reports.wording.notices import notice_sentence
from reports.wording.worth import OFFER_FAULTS, bystanders_text
from training.outlook.start import bystanders_of
from training.worth.offers import Cancellation, ExtraLoad, Offer, OtherSlots, slots_of
from training.worth.question import Futures, Question, days_to_play


class OfferError(InputError):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field  # as the command and the form call it


@dataclass(frozen=True)
class Asker:
    """For one material of a morning. Faults are worded in `words`."""

    gathered: Gathered  # of it, and of those that share a limit with it
    outset: Outset
    number: str
    words: Words

    @classmethod
    def of(cls, gathered: Gathered, ledger: Ledger, number: str, words: Words) -> "Asker":
        return cls(gathered, Outset.of(gathered, ledger), number, words)

    @property
    def day(self) -> date:
        return self.gathered.inputs.day

    @property
    def material(self) -> Material:
        return self._inputs.material

    @property
    def open_loads(self) -> list[OpenOrder]:
        return [order for order in self._inputs.orders if order.mode != INSPECTION]

    @property
    def warnings(self) -> list[str]:
        """What may make any answer wrong."""
        briefing = self.outset.briefing
        found = [
            notice_sentence(self.words, notice, material, self.day)
            for notice, material in (
                *((it, None) for it in briefing.notices),
                *((it, item.material) for item in briefing.materials for it in item.notices),
            )
            if has_doubts([notice]) or notice.code == "level_old"
        ]
        if others := [it.material.number for it in bystanders_of(self.outset.starts)]:
            found.append(bystanders_text(self.words, others))
        return found

    def futures(self) -> Futures:
        for item in self.outset.briefing.materials:
            if item.material.number == self.number and item.no_advice:
                cause = notice_sentence(self.words, item.no_advice, item.material, self.day)
                raise NotDoneError(self.words.say(OFFER_FAULTS["no_advice"], cause=cause))
        assert self.outset.river is not None, "there is advice, and so a river"
        return Futures(river=self.outset.river, starts=self.outset.starts)

    def question(self, offer: Offer, seed: int = 0) -> Question:
        futures = replace(self.futures(), days=days_to_play(self.day, offer), seed=seed)
        return Question(futures, self.number, offer)

    def extra_load(
        self, quantity_teu: float, due: date, order_type: str = "", rate_eur: float | None = None
    ) -> ExtraLoad:
        """`rate_eur` is for one of the material's units."""
        case, kinds = self.material.case, {it.name: it for it in self.material.case.order_types}
        if not 0 < quantity_teu <= case.capacity_teu:
            capacity = self.words.quantity(case.capacity_teu, self.material)
            raise self._fault("load", "quantity", capacity=capacity)
        if order_type and order_type not in kinds:
            raise self._fault("type", "type", types=", ".join(kinds))
        self._require_coming("due", due)
        self._require_price("rate", rate_eur)
        return ExtraLoad(
            quantity_teu=quantity_teu,
            due=due,
            order_type=kinds.get(order_type),
            eur_per_teu=None if rate_eur is None else rate_eur * self.material.units_per_teu,
        )

    def cancellation(self, order_id: int, fee_eur: float | None = None) -> Cancellation:
        order = next((each for each in self.open_loads if each.id == order_id), None)
        if order is None:
            raise self._fault("cancel", "order", order=order_id, day=self.words.full_day(self.day))
        self._require_coming("cancel", max(order.due, self.day))
        self._require_price("fee", fee_eur)
        books, case = self.gathered.books[self.number], self.material.case
        books = replace(books, orders=tuple(it for it in books.orders if it.id != order_id))
        inputs = replace(
            self._inputs,
            orders=tuple(each for each in self._inputs.orders if each is not order),
            ordered_earlier_this_week=tuple(ordered_earlier_this_week(books, case, self.day)),
        )
        opening = priced_opening(inputs, books, self.day)
        return Cancellation(order=order, opening=opening, fee_eur=fee_eur or 0.0)

    def other_slots(
        self, name: str, most: int, until: date, fee_eur: float | None = None
    ) -> OtherSlots:
        known = slots_of(self.material.case)
        if name not in known:
            raise self._fault("limit", "limit", limits=", ".join(known))
        if not 0 <= most <= 7 * MOST_LOADS_PER_DAY or most == known[name].most:
            raise self._fault("slots", "slots", now=known[name].most, most=7 * MOST_LOADS_PER_DAY)
        self._require_coming("until", until)
        self._require_price("fee", fee_eur)
        return OtherSlots(name=name, most=most, until=until, fee_eur=fee_eur)

    @property
    def _inputs(self) -> MaterialInputs:
        return next(
            it for it in self.gathered.inputs.materials if it.material.number == self.number
        )

    def _require_coming(self, field: str, day: date) -> None:
        last, say = self.day + timedelta(HORIZON_DAYS), self.words.full_day
        if not self.day <= day <= last:
            raise self._fault(field, "day", day=say(day), first=say(self.day), last=say(last))

    def _require_price(self, field: str, eur: float | None) -> None:
        if eur is not None and eur < 0:
            raise self._fault(field, "price")

    def _fault(self, field: str, code: str, /, **values: object) -> OfferError:
        return OfferError(field, self.words.say(OFFER_FAULTS[code], **values))
