"""Each notice in words: what happened, and what to do."""

from datetime import date

from policies.briefing.notices import Notice, NoticeCode
from policies.terms.material import Material
from reports.wording import commands
from reports.wording.file_messages import file_message
from reports.wording.language import Words, translatable, words_in
from reports.wording.orders import load_text

NOTICE_WORDS: dict[NoticeCode, str] = {
    "gauge_failed": translatable(
        "The gauge could not be read: {detail}. If this lasts, check the connection."
    ),
    "gauge_comment": translatable("Check today's level before you act. {detail}"),
    "readings_ignored": translatable("Gauge readings ignored as faulty ({amount}): {detail}."),
    "level_old": translatable(
        "There is no level for today, so the last good one is used: that of {day}, {days} old. "
        "If you know today's, type it in."
    ),
    "level_off_hour": translatable("There is no 05:00 reading, so the nearest one stands in."),
    "level_typed": translatable("Today's level was typed in, not read from the gauge."),
    "history_interpolated": translatable(
        "Gaps in the level history were interpolated: {days} in all."
    ),
    "history_padded": translatable(
        "The level history is short, so seasonal means stand in for {days}. "
        "Download it for a better forecast."
    ),
    "forecast_failed": translatable("The BfG forecast could not be fetched: {detail}."),
    "forecast_missing": translatable(
        "The BfG forecast is missing. The river model stands in, and is less accurate."
    ),
    "forecast_stale": translatable(
        "The BfG forecast is stale: the newest is from {day}. "
        "The river model stands in, and is less accurate."
    ),
    "outlook_failed": translatable("The BfG six-week outlook could not be fetched: {detail}."),
    "level_untrained": translatable(
        "The level of {amount} cm is outside the range that the policy was trained on. "
        "Check the advice before you act on it."
    ),
    "no_level": translatable(
        "The last good river level is from {day}, too old to advise on. "
        "Look up today's level and type it in."
    ),
    "no_stock": translatable("There is no stock figure. Import an ERP export, or type one in."),
    "stock_too_old": translatable(
        "The stock figure of {day} is {days} old, too old to advise on. "
        "Import a new ERP export, or type one in."
    ),
    "no_good_figure": translatable(
        "The newest figures are not used, and there are no recent good ones. Confirm them if "
        "they are right, or enter the right ones."
    ),
    "material_fault": translatable("A fault stops the advice for this material: {detail}."),
    "export_failed": translatable(
        "The ERP export could not be imported, so the earlier figures are used: {detail}."
    ),
    "export_days_differ": translatable(
        "Stock is from {day} but open orders are from {other_day}, so a delivery in between "
        "may count twice or not at all. Export both on the same day."
    ),
    "stock_rolled_forward": translatable(
        "The stock figure of {day} is {days} old. "
        "It was rolled forward by planned demand and recorded receipts."
    ),
    "stock_untrained": translatable(
        "Stock is outside the range that the policy was trained on ({days} with open orders). "
        "Check the figures before you act on the advice."
    ),
    "advice_not_followed": translatable(
        "{load}: advised {when}, no order seen. It does not count as on order. "
        "Record it if you placed it, or say why not."
    ),
    "order_not_in_erp": translatable(
        "Order {detail} ({quantity}, recorded on {day}) is in no ERP export yet. "
        "Was it placed? Enter it in the ERP, or cancel it here."
    ),
    "stock_above_capacity": translatable(
        "The stock of {day}, {quantity}, is more than the store holds ({capacity}). Check the "
        "figure and its unit."
    ),
    "stock_jump": translatable(
        "The stock of {day} is {change} than that of {other_day}, which usage and deliveries do "
        "not explain. Check the figure."
    ),
    "order_vanished": translatable(
        "Order {detail} ({quantity}) has vanished from the ERP export, though it is not due "
        "until {day}. It no longer counts. If it was not cancelled, check the export."
    ),
    "due_implausible": translatable(
        "Order {detail} ({quantity}) is due on {full_day}, over half a year from this morning, "
        "so it does not count. Is the year right? If not, give it another date."
    ),
    "rest_not_counted": translatable(
        "The barge of order {detail} came part-loaded. The ERP keeps the other {quantity} open,"
        " but they do not count as on order. Close the line there."
    ),
    "entry_ahead": translatable(
        "A stock count or an import is dated {full_day}, which has not come yet, so it is not "
        "used. If the date is a slip, undo entry {detail}."
    ),
    "material_unlisted": translatable(
        "The books hold stock or open orders ({amount}) of material {detail}, which is not in "
        "the settings, so they do not count. If it was renamed, have them carried over."
    ),
    "unit_changed": translatable(
        "tonnes_per_teu has changed from {amount} to {tonnes}. Stock and orders are taken to be"
        " the same in {unit} as before. Check them, and have it confirmed which unit was right."
    ),
    "mode_taken_for_barge": translatable(
        'The mode "{detail}" has no rate of its own, so it is read as a barge, which the river '
        "prices and stops. Give its order types a rate, or set on_river = true."
    ),
    "file_doubt": translatable("Check this file, since a figure may be misread. {detail}"),
    "stock_impossible": translatable(
        "The stock of {day}, {quantity}, cannot be right and is not used: the store holds "
        "{capacity}. Correct the export, or enter a count."
    ),
    "file_held": translatable("A figure in the export of {day} may be misread. {detail}"),
    "stock_above_count": translatable(
        "The ERP's stock of {day} is {quantity} higher than that day's count."
    ),
    "gone_since_stock": translatable(
        "Order {detail} ({quantity}, due {day}) has left the ERP's list since the last stock "
        "figure, so it counts nowhere. If it has come, record its receipt or enter a count."
    ),
    "stock_unmoved": translatable(
        "The ERP shows the same stock on {day} as before, though the plan has used {estimate} "
        "meanwhile."
    ),
    "export_overfull": translatable(
        "The export of {day} has {quantity} due in the week from {other_day}, and the store holds "
        "{capacity}."
    ),
    "export_cut_off": translatable(
        "The export of {day} lacks {amount} orders that are not due yet, so it may be cut off."
    ),
    "entered_ahead": translatable("The figures for {day} were entered days before that day."),
    "as_of_contradicted": translatable(
        "The file says that it is of {full_day}, not of {other_day}, and that holds ({detail})."
    ),
    "export_too_old": translatable(
        "The ERP export is of {day}, {days} old. Check the job that writes it."
    ),
    "order_twin": translatable(
        "Order {detail} ({quantity}, due {day}) looks like the ERP's order {key}. If they are the "
        "same, cancel order {detail} here."
    ),
    "order_too_large": translatable(
        "Order {detail} ({quantity}, due {day}) is far more than one such load brings. Check the "
        "quantity and its unit."
    ),
    "load_in_stock": translatable(
        "The stock of {day} seems to hold order {detail} (about {estimate}), so that no longer "
        "counts as on order. Record its receipt or, if it has not come, its new date."
    ),
    "receipt_in_stock": translatable(
        "The {quantity} received on order {detail} are taken to be in the stock of {day} already, "
        "and are not added again. If they came after that, count the stock again."
    ),
    "receipt_not_in_erp": translatable(
        "The ERP has not booked the {quantity} received on {day} on order {detail}. After a week "
        "they no longer count. Book them there, or undo the receipt."
    ),
    "in_inspection": translatable(
        "{quantity} are in inspection. They are not stock yet, and count as coming on {day}."
    ),
    "inspection_overdue": translatable(
        "{quantity} have been in inspection since {day}, and no longer count as coming. Ask the "
        "laboratory whether they will be released."
    ),
    "batch_expires": translatable(
        "About {estimate} expire before they can be used, the first on {day}, and do not count "
        "after that."
    ),
    "slot_exceeded": translatable(
        "That is more than the slots for {detail} allow ({amount} {period}). It counts as on "
        "order, so make sure that the slot is agreed."
    ),
    "whole_barge": translatable(
        "The whole order was recorded, but at that day's level the tariff has a barge bring "
        "{share}. If less came, undo the entry and give the quantity."
    ),
    "overfull": translatable(
        "Open orders overfill the store on {day}, with {quantity}. Ask for a later delivery."
    ),
    "other_terms": translatable(
        "The policy was trained for other terms ({terms}), so its advice may cost more than "
        "needed. Ask the analyst to retrain it."
    ),
    "tariff_not_valid": translatable(
        "The barge tariff is not valid on the arrival day, {day}, but its rates are used. "
        "Ask the carrier for the new one."
    ),
    "policy_review_due": translatable(
        "For the analyst: the policy has been in force since {full_day} and is due for review."
    ),
    "mail_missed": translatable(
        "The mail of {day} could not be delivered. Today's advice replaces it."
    ),
}
SLIP_WORDS = {
    "tonnes": translatable("{typed} looks like tonnes: {meant}."),
    "kilograms": translatable("{typed} looks like kilograms: {meant}."),
    "digit": translatable("{typed} may have a digit too many: {meant}."),
}
_SLOT_PERIODS = {
    "week": translatable("a week"),
    "day": translatable("a day"),
    "due": translatable("due on one day"),
}
_SEVERAL_NOT_IN_ERP = translatable(
    "Orders {detail} ({quantity} in all, recorded on {day}) are in no ERP export yet. Were they "
    "placed? Enter them in the ERP, or cancel them here."
)
_HELD = translatable("It is not used until you confirm it.")
_NEVER_A_LEVEL = translatable("There is no river level. Look up today's level and type it in.")
_UNTRAINED_ABOVE_MINIMUM = translatable(
    "Stock is outside the range that the policy was trained on ({days} above the minimum stock, "
    "with open orders). Check the figures before you act on the advice."
)

TERM_WORDS = {
    "capacity": translatable("store capacity"),
    "holding": translatable("holding cost"),
    "shortage": translatable("shortage cost"),
    "order_types": translatable("order types"),
    "variation": translatable("variation of usage and delays"),
    "waiting": translatable("waiting cost"),
    "counting": translatable("which loads count"),
    "tariff": translatable("tariff"),
    "calendar": translatable("calendar"),
}


def notice_text(
    notice: Notice,
    language: str = "en",
    material: Material | None = None,
    *,
    today: date | None = None,
    read_on: date | None = None,
    name_material: bool = False,
) -> str:
    """The sentence and its commands on one line.

    With `today`, the morning's day, it can say "yesterday", unless it is `read_on` another day.
    """
    words = words_in(language).as_of(today, read_on) if today else words_in(language)
    sentence = notice_sentence(words, notice, material, today)
    remedies = notice_commands(notice, commands.MaterialCommands(material, name_material))
    if not remedies:
        return sentence
    quoted = words.say(" or ").join(f"`{command}`" for command in remedies)
    if notice.slip or notice.is_held:
        return f"{sentence} {quoted}"
    return f"{sentence.removesuffix('.')}: {quoted}"


def notice_sentence(
    words: Words, notice: Notice, material: Material | None, today: date | None
) -> str:
    sentences = [_what_happened(words, notice, material, today)]
    if (slip := notice.slip) and material:
        typed = words.number((notice.amount or 0) * material.units_per_teu)
        meant = words.quantity(slip.meant_teu, material)
        sentences.append(words.say(SLIP_WORDS[slip.kind], typed=typed, meant=meant))
    return " ".join([*sentences, *[words.say(_HELD)] * notice.is_held])


def _what_happened(
    words: Words, notice: Notice, material: Material | None, today: date | None
) -> str:
    day, amount = notice.day, notice.amount or 0
    values = {
        "detail": file_message(words, notice.detail).strip(),
        "key": notice.key,
        "estimate": words.quantity(amount, material, estimate=True),
        "day": day and words.day(day),
        "full_day": day and words.full_day(day),
        "other_day": notice.other_day and words.day(notice.other_day),
        "amount": words.number(amount),
        "days": words.days(amount),
        "quantity": words.quantity(amount, material),
    }
    if material:
        values |= {
            "capacity": words.quantity(material.case.capacity_teu, material),
            "tonnes": words.number(material.tonnes_per_teu),
            "unit": material.unit,
        }
    if notice.code == "slot_exceeded":
        values["period"] = words.say(_SLOT_PERIODS[notice.key])
    if notice.code == "whole_barge":
        values["share"] = words.chance(amount)
    if notice.code == "stock_jump":
        quantity = words.quantity(abs(amount), material)
        values["change"] = (
            words.say("{quantity} higher", quantity=quantity)
            if amount > 0
            else words.say("{quantity} lower", quantity=quantity)
        )
    if notice.code == "order_not_in_erp" and " " in notice.detail:
        return words.say(
            _SEVERAL_NOT_IN_ERP, **values | {"detail": notice.detail.replace(" ", ", ")}
        )
    if notice.code == "no_level" and day is None:
        return words.say(_NEVER_A_LEVEL)
    if notice.code == "stock_untrained" and material and material.case.minimum_stock_days:
        return words.say(_UNTRAINED_ABOVE_MINIMUM, **values)
    if notice.code == "other_terms":
        terms = [words.say(TERM_WORDS[key]) for key in notice.detail.split()]
        values["terms"] = words.listing(terms)
    if notice.code == "advice_not_followed":
        kinds = material.case.order_types if material else ()
        mode = next((kind.mode for kind in kinds if kind.name == notice.detail), None)
        values["load"] = (
            load_text(words, amount, mode, material)
            if mode
            else f"{values['quantity']} ({notice.detail})"
        )
        was_yesterday = today and day and (today - day).days == 1
        values["when"] = (
            words.say("yesterday") if was_yesterday else words.say("on {day}", **values)
        )
    return words.say(NOTICE_WORDS[notice.code], **values)


def notice_commands(
    notice: Notice, material: commands.MaterialCommands
) -> tuple[commands.Action, ...]:
    if notice.is_held:
        if notice.code in ("order_twin", "order_too_large"):
            return material.confirm(""), commands.cancel(notice.detail)
        is_of_stock = notice.code.startswith("stock_")
        return material.confirm(notice.key), *[material.set_stock()] * is_of_stock
    order = notice.detail
    of_the_books: dict[NoticeCode, tuple[commands.Action, ...]] = {
        "order_not_in_erp": (material.cancel(*map(int, filter(str.isdecimal, order.split()))),),
        "due_implausible": (commands.move(order),),
        "load_in_stock": (commands.Action("receive", order=order), commands.move(order)),
        "gone_since_stock": (commands.Action("receive", order=order),),
        "entry_ahead": (commands.Action("undo", order=order),),
        "material_unlisted": (commands.Action("carry_over", order=order),),
        "unit_changed": (material.confirm_unit(),),
    }
    match notice.code:
        case "gauge_failed" | "mail_missed":
            return (commands.DOCTOR,)
        case "level_old" | "no_level":
            return (commands.TYPE_LEVEL,)
        case "history_padded":
            return (commands.DOWNLOAD_HISTORY,)
        case "no_stock" | "stock_too_old" | "stock_impossible" | "receipt_in_stock":
            return (material.set_stock(),)
        case "advice_not_followed" if notice.day:
            return material.accept(notice.day, notice.key), material.decline(notice.day, notice.key)
        case "other_terms" | "policy_review_due":
            return (commands.RETRAIN,)
        case _:
            return of_the_books.get(notice.code, ())
