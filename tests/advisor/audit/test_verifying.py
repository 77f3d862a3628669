import re
import zlib

import pytest

from advisor.ledger.records import FIRST_HASH, record_hash

FORGED = "UPDATE records SET content = replace(content, ':70.0,', ':75.0,') WHERE number = 10"


def quoted_head(mail):
    return re.search(r"chain head:\s+(\w{64})", mail.get_body(("plain",)).get_content())[1]


def rehash(database, last):
    previous = FIRST_HASH
    query = "SELECT number, kind, day, recorded_at, content FROM records WHERE number <= ?"
    for *heading, content in database.execute(query, (last,)).fetchall():
        packed = isinstance(content, bytes)
        digest = record_hash(
            previous, *heading, zlib.decompress(content) if packed else content.encode()
        )
        update = "UPDATE records SET previous_hash = ?, hash = ? WHERE number = ?"
        database.execute(update, (previous, digest, heading[0]))
        previous = digest


def test_an_untouched_chain_holds_every_head_that_a_mail_quotes(week):
    heads = [word for mail in week.mails() for word in ("--head", quoted_head(mail))]

    result = week.json("audit", "verify", *heads)

    assert (result["intact"], result["records"]) == (True, 15)
    assert list(result["witnessed"].values()) == [4, 7, 10, 14]


@pytest.mark.parametrize(
    ("tampering", "first_bad", "message"),
    [
        (FORGED, 10, "Record 10 (decision of 2026-03-11) was altered."),
        ("UPDATE records SET day = '2026-02-30' WHERE number > 8", 9, "was altered"),
        ("UPDATE records SET recorded_at = 'noon' WHERE number = 5", 5, "was altered"),
        ("UPDATE records SET content = CAST(x'fffe' AS TEXT) WHERE number = 3", 3, "was altered"),
        ("UPDATE records SET content = x'789c00' WHERE number = 4", 4, "is corrupt"),
        ("DELETE FROM records WHERE number IN (5, 6)", 5, "Records 5 to 6 were removed"),
        ("DELETE FROM records WHERE number = 1", 1, "Record 1 was removed"),
        ("DELETE FROM records WHERE number = 15", 15, "Record 15 was removed from the end"),
        ("DELETE FROM records WHERE number > 9; DELETE FROM sqlite_sequence", 10, "from the end"),
        (
            "DELETE FROM records WHERE number = 9;"
            "UPDATE records SET number = number - 1 WHERE number > 9",
            9,
            "Record 9 was removed, and the later ones were renumbered",
        ),
        (
            "UPDATE records SET number = -number WHERE number IN (7, 10);"
            "UPDATE records SET number = 17 + number WHERE number < 0",
            7,
            "Record 7 (decision of 2026-03-11) was reordered: it now has number 10",
        ),
        ("UPDATE policies SET content = replace(content, '110.0', '111.0')", None, "is altered"),
        ("UPDATE policies SET content = 'x'", None, "is altered"),
        ("DELETE FROM policies", None, "is missing"),
    ],
)
def test_the_first_bad_record_is_named(week, database, tampering, first_bad, message):
    database.executescript(tampering)

    result = week.json("audit", "verify", exit_code=1)

    assert result["first_bad_record"] == first_bad
    assert message in result["faults"][0]


def test_a_record_given_a_fitting_hash_no_longer_joins_the_next(week, database):
    database.execute(FORGED)
    rehash(database, last=10)

    assert week.json("audit", "verify", exit_code=1)["first_bad_record"] == 10


def test_only_a_mailbox_shows_up_a_chain_that_was_rewritten_whole(week, database):
    database.execute(
        "UPDATE records SET content = replace(content, 'Kaub', 'Bonn') WHERE number = 10"
    )
    rehash(database, last=15)
    first, *_, last = map(quoted_head, week.mails())

    week.do("audit", "verify", "--head", first[:12].upper())
    assert "rewritten" in week.do("audit", "verify", "--head", last, exit_code=1).stdout
    week.do("audit", "verify", "--head", "abc", exit_code=2)
