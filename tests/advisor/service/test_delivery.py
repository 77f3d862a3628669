"""Each planner gets each advice once."""

import base64
from datetime import timedelta

import pytest

from tests.support.live_plant import TODAY, at
from tests.support.mail_server import PASSWORD, PLANNER, SENDER
from tests.support.river_server import CLIENT_SECRET, TOKEN
from tests.support.servers import MailServer

OTHER = "buyer@example.org"


@pytest.fixture
def two_planners(live):
    live.configure(**live.mail.environment(recipients=[PLANNER, OTHER]))


def states(result):
    return {item["recipient"]: item["state"] for item in result["deliveries"]}


def test_the_decision_is_on_record_before_the_mail_leaves(live):
    seen = []
    live.mail.on_step = lambda step: seen.append(len(live.records("decision")))

    live.run()

    assert seen == [1, 1, 1]


def test_a_rerun_sends_nothing_even_after_the_midday_forecast(live):
    live.run()
    live.river.forecast_age_days = 0

    assert states(live.run()) == {PLANNER: "sent"}
    assert len(live.mail.received) == 1
    live.run()
    assert len(live.records("decision")) == 2, "one for each forecast"


def test_recording_the_advised_order_is_no_change(live):
    live.run()
    live.plant.do("order", "accept", "--date", TODAY)

    live.run()

    assert len(live.mail.received) == 1


def test_new_inputs_that_change_the_advice_send_a_marked_correction_and_both_are_kept(live):
    live.run()
    live.plant.set_stock(170, TODAY)

    live.run()
    live.run()

    first, second = live.mail.received
    assert second.subject.startswith("Correction: ")
    assert second.message_id != first.message_id
    assert second.message["In-Reply-To"].strip() == first.message_id
    assert len(live.records("decision")) == len(live.records("mail")) == 2


def test_advice_that_never_left_is_replaced_without_a_correction(live):
    live.mail.refuse_message = "451 Try later"
    live.run(exit_code=1)
    live.mail.refuse_message = None
    live.plant.set_stock(170, TODAY)

    live.run()

    assert not live.only_mail.subject.startswith(("Correction", "Order"))


def test_a_mail_that_may_have_left_goes_again_under_the_same_message_id(live):
    live.mail.hang_up_after_taking = True
    live.run(exit_code=1)
    live.mail.hang_up_after_taking = False

    live.run()

    first, second = live.mail.received
    assert first.raw == second.raw


def test_the_successor_of_a_mail_that_may_have_left_is_a_correction(live):
    live.mail.hang_up_after_taking = True
    live.run(exit_code=1)
    live.mail.hang_up_after_taking, live.mail.refuse_message = False, "451 Try later"
    live.run(exit_code=1)
    live.mail.refuse_message = None
    live.plant.set_stock(170, TODAY)

    live.run()

    assert live.mail.received[-1].subject.startswith("Correction: ")


def test_old_advice_never_arrives_after_its_correction(live):
    live.mail.hang_up_after_taking = True
    live.run(exit_code=1)
    live.mail.hang_up_after_taking = False
    replies = iter(["451 Busy"])

    def defer_only_the_first(step):
        if step == "sender":
            live.mail.refuse_message = next(replies, None)

    live.mail.on_step = defer_only_the_first
    live.plant.set_stock(170, TODAY)

    live.run()
    live.run()

    assert [mail.subject.startswith("Correction") for mail in live.mail.received] == [False, True]


@pytest.mark.usefixtures("two_planners")
def test_a_refused_recipient_is_named_and_the_others_get_no_second_mail(live):
    live.mail.refuse[OTHER] = "550 5.1.1 No such user"

    results = [live.plant.do("run", "--date", TODAY, exit_code=1) for _ in range(2)]

    assert all(f"no mail for {OTHER} (refused)" in result.stderr for result in results)
    assert live.only_mail.recipients == [PLANNER]
    assert live.river.requests["heartbeat"] == 0

    live.mail.refuse.clear()
    live.run(exit_code=1)
    live.run("--retry-refused")
    assert [mail.recipients for mail in live.mail.received] == [[PLANNER], [OTHER]]


@pytest.mark.usefixtures("two_planners")
def test_a_deferred_recipient_alone_gets_the_retry(live):
    live.mail.refuse[OTHER] = "450 Greylisted"
    assert states(live.run(exit_code=1)) == {PLANNER: "sent", OTHER: "deferred"}
    live.mail.refuse.clear()

    live.run()

    assert [mail.recipients for mail in live.mail.received] == [[PLANNER], [OTHER]]


def test_yesterdays_undelivered_advice_is_not_sent_but_mentioned(live):
    live.mail.refuse_message = "451 Try later"
    live.run(exit_code=1)
    live.mail.refuse_message = None
    live.river.today = tomorrow = TODAY + timedelta(1)

    live.run(day=tomorrow)

    assert "The mail of Fri 10 Jul could not be delivered" in live.only_mail.text


def test_a_failed_heartbeat_is_only_a_warning(live):
    live.river.fail("heartbeat", "404")

    assert "heartbeat was not delivered" in live.plant.do("run", "--date", TODAY).stderr


@pytest.mark.parametrize(
    ("mechanism", "key", "secret"),
    [("LOGIN", "password", PASSWORD), ("XOAUTH2", "client_secret", CLIENT_SECRET)],
)
def test_no_secret_reaches_the_output_the_ledger_a_mail_or_an_export(live, mechanism, key, secret):
    live.monkeypatch.setattr("advisor.commands.service.now", lambda: at(6))
    folder, in_url, wrong = live.plant.folder, "key-in-a-url", "a-wrong-secret"
    live.configure(
        ADVISOR_FEEDS__OUTLOOK_URL=live.river.url.replace("//", f"//user:{in_url}@")
        + f"/?{in_url}",
        ADVISOR_SCHEDULE__HEARTBEAT_URL=f"{live.river.url}/{in_url}",
    )
    login = {"client_id": "app", "token_url": f"{live.river.url}/token"} if "_" in key else {}
    results = []
    with MailServer("starttls", folder=folder, login=mechanism) as server:
        for given, exit_code in ((wrong, 1), (secret, 0)):
            live.configure(**server.environment(**login, **{key: given}))
            results.append(live.plant.do("run", "--date", TODAY, exit_code=exit_code))
            results.append(live.plant.do("doctor", exit_code=exit_code))
            results.append(live.plant.do("status", "--json", exit_code=exit_code))
            results.append(live.plant.do("backup", folder / given.encode().hex()))
    live.plant.do("audit", "export", "--out", folder / "audit.csv")

    (mail,) = server.received
    written = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    written += [record.content for record in live.records("decision")]
    everything = b"".join([*written, mail.text.encode(), *(r.output.encode() for r in results)])
    for hidden in (secret, wrong, TOKEN, in_url):
        assert hidden.encode() not in everything
        assert base64.b64encode(hidden.encode()) not in everything


def test_names_with_commas_brackets_and_umlauts_arrive_in_every_address_header(live):
    name = "Einkauf, Rohstoffe und Logistik (Werk Süd)"
    recipients = [f"Müller, Jörg <{PLANNER}>", f'"Buying \\"North\\"" <{OTHER}>']
    live.configure(**live.mail.environment(sender=f'"{name}" <{SENDER}>', recipients=recipients))

    live.run()

    message = live.only_mail.message
    assert [(a.display_name, a.addr_spec) for a in message["From"].addresses] == [(name, SENDER)]
    assert [a.display_name for a in message["To"].addresses] == ["Müller, Jörg", 'Buying "North"']
    assert live.only_mail.recipients == [PLANNER, OTHER]
