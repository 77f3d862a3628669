"""Reading config.toml, and what of it may be written to the record."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from advisor.site.mail_settings import SECRET_KEYS
from advisor.site.settings import Settings
from feeds.tables.text import decode_typed
from policies.errors import InputError
from policies.toml_text import parse_toml
from policies.values import faults_by_key

SECRETS = {"mail": SECRET_KEYS, "web": ("proxy_secret",)}  # by section

_LARGEST_FILE_BYTES = 20_000_000
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")  # Python keeps bytes that are not UTF-8 as these
# By the end of a number's key. Beyond these, timers, dates and sums of money overflow.
_LARGEST_NUMBERS = {"_s": 1_000_000, "_days": 100_000, "": 10**12}


class _Variables(BaseSettings, Settings):
    model_config = SettingsConfigDict(env_prefix="ADVISOR_", env_nested_delimiter="__")


def read_settings(path: Path, *, environment: bool = True) -> Settings:
    """All faults are reported together, by key. Paths come back absolute."""
    document = _read_toml(path)
    faults = [
        f"{section}.{key}: secrets do not belong in this file. Set ADVISOR_{section.upper()}__"
        f"{key.upper()} in the environment, or name a file in {section}.{key}_file."
        for section, keys in SECRETS.items()
        for key in keys
        if isinstance(document.get(section), dict) and key in document[section]
    ]
    try:
        variables = EnvSettingsSource(_Variables)() if environment else {}
        settings = Settings.model_validate(_overridden(document, variables))
        faults += _unusable_values(settings.model_dump(warnings=False))
    except ValidationError as error:
        faults += faults_by_key(error)
    except SettingsError as error:
        faults.append(f'{error}. Write a list in an ADVISOR_ variable as JSON: ["a", "b"].')
    except RecursionError:
        faults.append("an ADVISOR_ variable is nested too deeply. Compare it with the manual.")
    if faults:
        raise InputError.listing([f"{path}: {fault}" for fault in faults])
    folder = path.absolute().parent
    return settings.model_copy(
        update={
            name: _anchored(getattr(settings, name), folder) for name in ("site", "mail", "web")
        }
    )


def recordable(settings: Settings) -> dict[str, Any]:
    """The settings without secrets. The materials' terms are recorded as the morning used them."""
    if _NOT_TEXT.search(folder := str(settings.site.data_dir)):
        raise InputError(f"The name of {folder} is not UTF-8. Rename the site's folder.")
    left_out: dict[str, Any] = {section: {*keys} for section, keys in SECRETS.items()}
    document = settings.model_dump(mode="json", exclude=left_out | {"materials": True})
    for section in document.values():
        for key, url in section.items():
            if key.endswith("_url") and isinstance(url, str) and url:
                parts = urlsplit(url)
                # A login, a query or a heartbeat's path is often a token.
                path = "" if key == "heartbeat_url" else parts.path
                section[key] = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{path}"
    return document


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _LARGEST_FILE_BYTES:
            raise InputError(
                f"{path}: larger than {_LARGEST_FILE_BYTES:,} bytes. "
                "List materials in site.material_table."
            )
        text = decode_typed(str(path), path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name your settings with `advisor --config FILE`, "
            "or create a site with `advisor init DIR`."
        ) from None
    try:
        return parse_toml(text)
    except ValueError as error:
        remedy = "Put text in quotes, and write Windows paths with / or in 'single quotes'."
        if "twice" in str(error) or "overwrite" in str(error):
            remedy = "A section or key may stand only once, so edit the one that is there."
        raise InputError(f"{path}: not valid TOML: {error}. {remedy}") from None


def _unusable_values(value: object, key: str = "") -> Iterator[str]:
    """Limits that hold for every key, so that none can be forgotten."""
    match value:
        case dict():
            for name, item in value.items():
                yield from _unusable_values(item, f"{key}.{name}".lstrip("."))
        case list() | tuple():
            for place, item in enumerate(value, 1):
                yield from _unusable_values(item, f"{key}[{place}]")
        case int() | float():
            most = next(most for end, most in _LARGEST_NUMBERS.items() if key.endswith(end))
            if most < abs(value) < math.inf:  # infinity stands for an open end
                yield f"{key}: too large. Expected at most {most:,}."
        case str() | Path() if _NOT_TEXT.search(str(value)):
            yield f"{key}: holds a character that is not text. Write it in UTF-8."


def _overridden(section: dict[str, Any], variables: dict[str, Any]) -> dict[str, Any]:
    """The variables' names come in lower case, and mean the key however the file spells it."""
    spellings = {key.lower(): key for key in section}
    merged = dict(section)
    for name, value in variables.items():
        key = name if name in section else spellings.get(name, name)
        are_tables = isinstance(value, dict) and isinstance(section.get(key), dict)
        merged[key] = _overridden(section[key], value) if are_tables else value
    return merged


def _anchored(section: BaseModel, folder: Path) -> BaseModel:
    paths = {
        key: folder / os.path.expanduser(value)  # noqa: PTH111 (Path's raises for an unknown user)
        for key, value in section
        if isinstance(value, Path)
    }
    return section.model_copy(update=paths)
