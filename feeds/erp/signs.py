"""What the words in an unknown column's label suggest, as `words_of` spells them.

A sign decides whether the planner is asked about the column. With cells of the right shape, a few
also give it a meaning.
"""

import re
from functools import lru_cache

from feeds.tables.cells import Cell, word_key, words_of


def _sign(stems: str, words: str = "") -> re.Pattern[str]:
    """Stems match inside German compounds too. Words are too short for that."""
    return re.compile("|".join([*stems.split(), *(rf"\b{word}\b" for word in words.split())]))


@lru_cache(maxsize=4096)
def shows(sign: re.Pattern[str], cell: Cell) -> bool:
    return sign.search(" ".join(words_of(cell))) is not None


MONEY = _sign(
    "price preis value wert(?!ung) betrag cost kosten currenc waehr steuer discount rabatt invoic "
    "rechnung(?<!umrechnung) berechn faktur payment zahlung percent prozent toleran exchange",
    r"amount amt eur usd chf rate tax\w* vat bill\w* kurs",
)
# The line is not coming, or the stock cannot be used.
STOP = _sign(
    "cancel storn abgesagt absage annul delet loesch block sperr return retour rueckgabe ruecksend "
    "ruecklief reklam reject abgelehnt closed geschlossen complet erledigt endlief final "
    "drop.?ship strecke third.?party direct.?(deliv|ship) direktlief quarant scrap schrott "
    "ausschuss damag defe[ck]t beschaedig expired abgelaufen obsolet ina[ck]tiv stopp withdrawn "
    "inspect pruef(?!er) restricted(?<!unrestricted) unusable unbrauchbar "
    "(?<!de)bloqu rebut perime supprim (?<!de)blokk afgekeurd afkeur keuring",
    "hold held void stop del.(ind|flag|mark) qc qs qa davon thereof of.which dont waarvan",
)
CALLED_OFF = _sign("cancel storn abgesagt annul retoure ruecksend entfaellt", "returns? void")
NO_ORDER = _sign(
    "quot anfrage angebot blanket rahmen contract(?<!subcontract) kontrakt requisition anforderung "
    "draft entwurf propos vorschlag planned plan(auftrag|bestell) sales verkauf",
    r"rfq banf \w?ret\w?",
)
ELSEWHERE = _sign(
    "transit unterwegs schwimmend subcontract lohnbearb beistell customer kunde vendor supplier "
    "lieferant fremdeigen adjustment quality qualitaet qualite kwaliteit fournisseur sous.trait "
    "leverancier onderweg"
)
GO = _sign(
    "a[ck]tive?\\b releas freigeg freigabe approv genehmig usable verwendbar nettable valid "
    "gueltig availab verfuegbar",
    "open offen frei ok",
)
STATUS = _sign("status statut zustand toestand disposition", "state stage phase condition etat")
FLAG = _sign("indicator kennz merker", r"flag ind \w*kz")
KIND = _sign(r"categor kategorie art\b typ\b type\b", "kind class")
SITE = _sign(
    "company firma gesellschaft buchungskreis mandant owner eigentuem entity ship.?to deliver.?to "
    "lieferadresse lieferort lieferanschrift empfaenger niederlassung",
    "site plant werk branch factory betrieb division",
)
FACTOR = _sign(
    r"fa[ck]tor conversion umrechn multipl numerator denominator nenner \b(per|pro|je).(unit|uom) "
    r"\b(pro|je).(einheit|me|gebinde) pack.?size gebindegroesse scale",
    "conv inhalt",
)
UNIT = _sign("einheit", r"unit uom um \w?me")
STILL_OPEN = _sign(
    "remain outstanding pending backorder rueckst ausstehend fehlmenge undeliver unreceiv "
    r"to.(be.)?(receiv|deliver|ship) zu.liefern noch\b \brest(?!r) \boffen "
    "reliquat a.(livrer|recevoir) openstaand nog.te",
    "open balance saldo left due",
)
RECEIVED = _sign(
    "received receipt delivered geliefert erhalten eingang eingegangen eingetroffen angekommen "
    "arrived liefermenge vereinnahmt entladen unloaded fulfil istmenge geleverd ontvangen",
    "recue? livree? gr grn we rcvd recd recv gel gelief ist actual",
)
AGREED = _sign(
    "confirm bestaet promis zugesagt revis verschoben aktuell updated.deliv", r"neue?r? new eta ab"
)
FORESEEN = _sign("expect erwart plan request wunsch gewuenscht voraussicht schedul", "soll")
QUANTITY = _sign(
    "quantit menge stock bestand inventor anzahl tonnage gezaehlt counted voorraad "
    "hoeveelheid aantal",
    "qty mge qte",
)
CONSIGNED = _sign("consign konsi")
_EXPIRY = (
    "expir verfall haltbar ablauf best.before use.by shelf.life restlaufzeit retest "
    "peremption houdbaar verval scadenza caducidad verfaell laeuft.ab use.before uiterste "
    "(utiliser|consommer).avant date.limite fin.de.validite verbrauchen.bis (gebruiken|geldig).tot "
    "(valid|usable|good).(until|to|thr) (gueltig|verwendbar).bis",
    "mhd sled bbd exp dlc dluo tht",
)
EXPIRY = _sign(*_EXPIRY)
NO_END = _sign("retest advice alert warn")  # a day for a test or a reminder
HEEL = _sign(
    "unpump (nicht|non|not).(pump|entnehm) totbestand totvolum totraum sumpf bodensatz "
    "dead.?(stock|vol) tank.?bottom impompable fond.de residu min\\w*.operating",
    "heels?",
)
WITHOUT_HEEL = _sign(
    "pumpable pumpbar pompable usable utilisable nutzbar entnehmbar", "net(?!.standard) netto"
)
TANK = _sign("tank silo behaelter reservoir", "bac cuve")
# In a list of tanks, these may be what cannot be drawn. Elsewhere they are a planner's own limits.
UNDER_THE_OUTLET = _sign(
    "min\\w*.?(level|fill|fuellstand|stand\\b|niveau|peil) niveau.(min|bas) low.level unavailab "
    "(nicht|not|non|niet).(verfuegbar|nutzbar|availab|usable|disponible|beschikbaar)"
)
AVAILABLE = _sign("availab verfuegbar disponible beschikbaar")
RESERVED = _sign("reserv(?!oir) allocat commit")
PART = _sign("", "davon thereof of.which dont waarvan")
_AROUND_INSPECTION = (
    "in|im|en|on|under|for|awaiting|pending|stock|onhand|hold|qty|quantity|quantite|bestand|menge|"
    "voorraad|davon|thereof|ofwhich|dont|waarvan|quality|qual|qualitaets|qualite|kwaliteits|q|t|kg|m3"
)
_INSPECTION = (
    "inspection|insp|pruefung|pruef|control|controle|kontrolle|keuring|qc|qi|qa|qs|qm|lab|labor|"
    "labrelease|analysis|analyse|undertest|intest|qualityhold|awaitingrelease|wartetauffreigabe"
)
_IN_INSPECTION = re.compile(
    f"({_AROUND_INSPECTION})*({_INSPECTION})({_AROUND_INSPECTION}|{_INSPECTION})*"
)


@lru_cache(maxsize=4096)
def says_in_inspection(cell: Cell) -> bool:
    """And nothing else: "Stock in Qual. Insp." does, but not "Inspection lot" or "QC passed"."""
    return len(key := word_key(cell)) < 50 and _IN_INSPECTION.fullmatch(key) is not None


REMAINING = _sign("remain \\brest(?!r) days.(to|until|left) tage.bis")
# Before a date, or over a column of them: it is the export's own day, or that of something else.
_AS_OF = (
    "stichtag as.(of|at|on) bestand.(vom|am|zum) peildatum aktualisier updated valid.on gueltig.am",
    "stand per",
)
AS_OF = _sign(*_AS_OF)
ENDS_WITH_AS_OF = re.compile(f"({AS_OF.pattern})( vom| am| on)?$")
SNAPSHOT = _sign(
    f"{_AS_OF[0]} export extra[ck]t snapshot report abzug auszug druck timestamp zeitstempel",
    "stand run",
)
UPDATED = _sign("updat aktualisier")
SINCE = _sign("", "from von")
# In a title, just before a date that is not the export's.
NAMES_ANOTHER_DAY = _sign(
    f"{_EXPIRY[0]} (delivery|arrival|receipt|document|order|posting).date liefer(dat|term) ankunft "
    "belegdat bestelldat faellig (last|next).(count|stock.?tak|inventory|move|receipt|delivery) "
    "(letzte|naechste)\\w?.(inventur|zaehlung|bewegung|lieferung|zugang|eingang) vorlage template "
    "version revision opening anfang preis price vertrag contract",
    f"{_EXPIRY[1]} due eta since seit ab rev valid gueltig",
)
UNTIL = _sign("", "to bis until till through")
OTHER_DAY = _sign(
    f"{_EXPIRY[0]} deliver(y|ed) liefer(dat|term|ung) ankunft arriv eingang recei[pv] zugang "
    "abgang movement bewegung inventur(?!liste) letzte naechste beleg document bestelldat "
    "order.date angelegt herstell produ[ck]tion manufact vorlage template version revision "
    "opening anfang preis price revis vertrag contract faellig wartung incoming reception "
    "fabrication productie einlager mouvement mutatie dernier laatste calibrat kalibr eich inspect "
    "pruef livraison lever ontvangst",
    f"{_EXPIRY[1]} last next due eta since seit from von ab we gr valid gueltig",
)
PERIOD = _sign(
    "period monat month woche week stichtag snapshot uhrzeit schicht", "kw cw time zeit shift"
)
# What tells one heap of a material from another.
PLACE = _sign(
    "batch charge serial serie platz pallet palette container tank silo halle "
    "package paket gebinde lager location warehouse shelf regal",
    r"lot los\w* bin fach hu",
)
# Beside the stock, and by custom neither part of it nor to be added.
BESIDE_STOCK = _sign(
    "reserv minim maxim mindest hoechst safety sicherheit melde reorder order bestell incoming "
    "outgoing eingehend ausgehend forecast prognos project planned geplant request availab "
    "verfuegbar zugang abgang opening anfang transit transfer umlag consum verbrauch bedarf demand "
    "reichweite capacit kapazit target vorjahr vormonat previous allocat commit shortage "
    "economic ullage freiraum leerraum hoehe height pressure druck disponible beschikbaar",
    "min max soll in out free mm cm temp",
)
HARMLESS = _sign(
    "target ziel number nummer descr bezeich text name comment bemerk group gruppe buyer "
    "einkaeufer disponent contact phone telefon transport versand carrier spedit shipping incoterm "
    "packag verpack material.?(typ|art) (product|item|artikel|produkt).?(typ|art|categ|kateg) "
    "entry.type postenart priorit dringend urgent print druck created erstellt angelegt weight "
    "gewicht volum densit dichte temperat feucht moisture version referen organi[sz] zeile index "
    "unnamed year jahr lead.time lieferzeit hazard gefahr",
    r"no nr \w+nr id code line row pos item lfd mode days? tage? week kw month monat time zeit age "
    "abc ean plz zip",
)
DEMAND = _sign("demand bedarf verbrauch consum quantit menge usage besoin consomm verbruik")
VERSION = _sign("version s[cz]enari variante (forecast|plan|prognose).?(name|model)")
TOTAL = _sign("total totaal gesamt summe")
DOCUMENT = _sign("beleg document entry voucher lieferschein", "lfd")
BLOCKED = _sign("sperr blocked quarant (?<!de)bloque geblokkeerd(?<!gedeblokkeerd)")
INVOICED = _sign("invoic rechnung berechn faktur price preis", r"bill\w*")
IN_BASE_UNIT = _sign("stock lager basis", "base sku")
ORDERED = _sign("order bestell original urspr")
# A title or a heading that speaks of rows which do not count, unless it leaves them out.
HEADING = _sign(
    "sperr blocked quarant storn cancel retoure erledigt abgeschlossen geliefert angebot anfrage "
    "quotation rahmen blanket",
    "returns closed delivered",
)
NEGATION = _sign("exkl excl inkl incl teil part", "ohne without nicht not no nein noch und and")
