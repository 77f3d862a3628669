"""From the text of a network or portfolio file to its checked values."""

from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from policies.errors import InputError
from policies.toml_text import parse_toml
from policies.values import faults_by_key
from resilience.network.case import Network
from resilience.portfolio.case import Portfolio

Description = TypeVar("Description", Network, Portfolio)


def parse_description(kind: type[Description], name: str, text: str) -> Description:
    return describe(kind, name, parse_document(kind, name, text))


def parse_document(kind: type[Description], name: str, text: str) -> dict[str, Any]:
    try:
        document = parse_toml(text)
    except ValueError as error:
        raise InputError(
            f"{name}: not valid TOML: {error}. Put text in straight quotes, and write numbers "
            "with a decimal point."
        ) from None
    if kind is Network and "products" in document:
        raise InputError(f"{name} lists products, so it is a file for `advisor design portfolio`.")
    if kind is Portfolio and "suppliers" in document and "products" not in document:
        raise InputError(f"{name} lists no products, so it is a file for `advisor design network`.")
    return document


def describe(kind: type[Description], name: str, document: dict[str, Any]) -> Description:
    """All faults are reported together, under the file's `name` and by key."""
    try:
        return TypeAdapter(kind).validate_python(document)
    except ValidationError as error:
        raise InputError.listing([f"{name}: {fault}" for fault in faults_by_key(error)]) from None
