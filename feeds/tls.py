"""Whom every connection trusts, to the feeds and the mail server alike, and why it may not."""

import ssl
from pathlib import Path

import truststore

# OpenSSL's X509_V_ERR codes.
_WRONG_DATE = (9, 10)
_UNKNOWN_ISSUER = (2, 18, 19, 20, 21)
_WRONG_NAME = (62, 64)


class CaFileError(Exception):
    """The cause and the remedy."""


def tls_context(ca_file: Path | None) -> ssl.SSLContext:
    """The system's store, which SSL_CERT_FILE can move, and the site's own CA besides.

    The checks are the same on every Python. The defaults of 3.13 would refuse many a company's
    CA for a formality, such as Basic Constraints that are not marked critical.
    """
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # an issuing CA will do, without its root
    if ca_file:
        try:
            content = ca_file.read_bytes()
            is_pem = b"-----BEGIN" in content
            context.load_verify_locations(
                cadata=content.decode("ascii", "ignore") if is_pem else content
            )
        except (OSError, ValueError):
            raise CaFileError(
                f"mail.ca_file, {ca_file}, cannot be read as a certificate; "
                "ask IT for the company CA's certificate as PEM"
            ) from None
    return context


def distrust(error: ssl.SSLCertVerificationError) -> str:
    """Why a certificate is not trusted, with the remedy for that cause."""
    code = getattr(error, "verify_code", None)  # Windows and macOS have codes of their own
    cause = (getattr(error, "verify_message", None) or "the system refused it").rstrip(".")
    if code in _WRONG_DATE:
        return f"{cause}; check this machine's clock, or have the certificate renewed"
    if code in _WRONG_NAME:
        return f"{cause}; call the server by the name in its certificate"
    if code in _UNKNOWN_ISSUER:
        return f"{cause}; add the company's CA to the system's store, or name it in mail.ca_file"
    return f"{cause}; show this to whoever issued the certificate"
