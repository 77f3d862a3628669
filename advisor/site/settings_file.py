"""Reading config.toml, and what of it may be written to the record."""

import tomllib
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ValidationError
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from advisor.site.mail_settings import SECRET_KEYS
from advisor.site.settings import Settings
from feeds.tables.text import decode_typed
from policies.errors import InputError
from policies.values import faults_by_key

_LARGEST_FILE_BYTES = 20_000_000


class _Variables(BaseSettings, Settings):
    model_config = SettingsConfigDict(env_prefix="ADVISOR_", env_nested_delimiter="__")


def read_settings(path: Path, *, environment: bool = True) -> Settings:
    """All faults are reported together, by key. Paths come back absolute."""
    document = _read_toml(path)
    faults = [
        f"mail.{key}: secrets do not belong in this file. Set ADVISOR_MAIL__{key.upper()} "
        f"in the environment, or name a file in mail.{key}_file."
        for key in SECRET_KEYS
        if isinstance(document.get("mail"), dict) and key in document["mail"]
    ]
    try:
        variables = EnvSettingsSource(_Variables)() if environment else {}
        settings = Settings.model_validate(_overridden(document, variables))
    except ValidationError as error:
        faults += faults_by_key(error)
    except SettingsError as error:
        faults.append(f'{error}. Write a list in an ADVISOR_ variable as JSON: ["a", "b"].')
    if faults:
        raise InputError.listing([f"{path}: {fault}" for fault in faults])
    folder = path.absolute().parent
    return settings.model_copy(
        update={"site": _anchored(settings.site, folder), "mail": _anchored(settings.mail, folder)}
    )


def recordable(settings: Settings) -> dict[str, Any]:
    """The settings without secrets. The materials' terms are recorded as the morning used them."""
    document = settings.model_dump(mode="json", exclude={"materials": True, "mail": {*SECRET_KEYS}})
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
        return tomllib.loads(decode_typed(str(path), path.read_bytes()))
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name your settings with `advisor --config FILE`, "
            "or create a site with `advisor init DIR`."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Put text in quotes, and write Windows paths "
            "with / or in 'single quotes'."
        ) from None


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
    paths = {key: folder / value.expanduser() for key, value in section if isinstance(value, Path)}
    return section.model_copy(update=paths)
