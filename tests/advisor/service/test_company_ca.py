"""The feeds, the token request and the mail server all trust the same authorities."""

import ssl
from datetime import UTC, datetime

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from feeds.http import FeedError, Http
from tests.support.live_plant import at
from tests.support.river_server import CLIENT_SECRET
from tests.support.servers import MailServer, RiverServer

CHECKS = ("gauge", "forecast", "outlook", "mail")


@pytest.fixture(autouse=True)
def _only_the_systems_store(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)


def serving(certificate):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    certificate.configure_cert(context)
    return context


@pytest.mark.parametrize("way", ["ADVISOR_MAIL__CA_FILE", "SSL_CERT_FILE"])
def test_one_setting_or_the_systems_store_serves_every_connection(live, tmp_path, way):
    live.monkeypatch.setattr("advisor.commands.service.now", lambda: at(6))
    with (
        MailServer("starttls", folder=tmp_path, login="XOAUTH2") as mail,
        RiverServer(live.river.history, live.river.today, tls=mail.tls) as web,
    ):
        login = {"client_id": "app", "client_secret": CLIENT_SECRET, "ca_file": None}
        live.configure(
            **web.environment(), **mail.environment(token_url=f"{web.url}/token", **login)
        )
        findings = live.plant.json("doctor", exit_code=1)["findings"]
        live.configure(**{way: str(mail.ca_file)})
        result = live.run()

    messages = {item["check"]: item["message"] for item in findings}
    for check in CHECKS:
        assert "name it in mail.ca_file" in messages[check]
        assert "firewall" not in messages[check]
    assert (result["level_cm"], len(mail.received)) == (71, 1)
    assert web.requests["forecast"] == web.requests["token"] == 1


@pytest.mark.parametrize(
    ("name", "expires", "remedy"),
    [
        ("feeds.example.org", None, "the name in its certificate"),
        ("127.0.0.1", datetime(2001, 1, 1, tzinfo=UTC), "have the certificate renewed"),
    ],
)
def test_a_fault_that_no_ca_file_can_mend_gets_its_own_remedy(tmp_path, name, expires, remedy):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    with (
        RiverServer(tls=serving(authority.issue_cert(name, not_after=expires))) as web,
        pytest.raises(FeedError, match=remedy),
    ):
        Http(ca_file=tmp_path / "ca.pem").fetch(f"{web.url}/heartbeat")


def test_a_ca_as_windows_exports_it_and_python_3_13_would_refuse_it_is_trusted(tmp_path):
    """In DER, with Basic Constraints that are not critical."""
    authority = trustme.CA()
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    strict = x509.load_pem_x509_certificate(authority.cert_pem.bytes())
    lax = x509.CertificateBuilder(
        *(strict.issuer, strict.subject, key.public_key(), 1),
        *(strict.not_valid_before_utc, strict.not_valid_after_utc),
    ).add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=False)
    der = lax.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.DER)
    (tmp_path / "ca.cer").write_bytes(der)

    with RiverServer(tls=serving(authority.issue_cert("127.0.0.1"))) as web:
        assert Http(ca_file=tmp_path / "ca.cer").fetch(f"{web.url}/heartbeat").body == b"OK"
