"""A policy as JSON that a person can read and edit.

A policy that was read keeps its stored form. Checksums cover that form and it is written back in
it, so neither a new field nor a new format changes the version of an approved policy.
"""

import hashlib
import json
import re
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter, ValidationError

from policies.errors import InputError
from policies.rules.policy import Policy
from policies.rules.upgrades import upgraded_policy
from policies.values import faults_by_key

FORMAT_VERSION = 3
MAX_POLICY_BYTES = 8_000_000
MAX_NESTING = 100
_MOST_DIGITS = 40

_TREE_SHAPE = (
    'a node is either {"order": true or false}, or has "feature", "threshold", "at_most" and '
    '"above". Write both branches out in place: a node cannot refer to another, so no tree can '
    "hold a cycle."
)
_POLICY = TypeAdapter(Policy)
_NUMBER_LIST = re.compile(r"\[\n[-+.,\deE\s]+\]")


def policy_to_json(policy: Policy) -> str:
    text = json.dumps(_document(policy), indent=2, ensure_ascii=False)
    # One line for each list of numbers keeps the river model from burying the trees.
    return _NUMBER_LIST.sub(lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def policy_checksum(policy: Policy) -> str:
    """SHA-256 of the content, so re-indenting or other line ends change nothing."""
    return hashlib.sha256(json.dumps(_document(policy), separators=(",", ":")).encode()).hexdigest()


def sealed(policy: Policy) -> Policy:
    """The last step of training: it vouches that counts and backtest are those of these rules."""
    return replace(policy, training=replace(policy.training, trained_sha256=_seal(policy)))


def is_as_trained(policy: Policy) -> bool:
    return policy.training.trained_sha256 == _seal(policy)


def policy_from_json(content: str | bytes, source: str) -> Policy:
    """Parse and check a policy. `source` names it in error messages."""
    document = _parse(content, source)
    fields = dict(document)
    version = fields.pop("format_version", None)
    if version not in (1, 2, FORMAT_VERSION):
        raise InputError(
            f"{source}: format_version is {version!r}, and this release reads 1 to "
            f"{FORMAT_VERSION}. Use a file written by `advisor train`, or upgrade Kaub Advisor."
        )
    if version == 1:  # format 3 only adds to format 2
        fields = upgraded_policy(fields)
    try:
        # Strict, so that a hand-typed "20" or "no" is pointed out and not guessed at.
        policy = _POLICY.validate_json(json.dumps(fields), strict=True)
    except ValidationError as error:
        faults = [f"{source}: {line}" for line in faults_by_key(error)]
        if any(fault["loc"][:1] == ("trees",) for fault in error.errors()):
            faults.insert(0, f"{source}: {_TREE_SHAPE}")
        raise InputError.listing(faults) from None
    policy.as_stored.update(_spelled_like(document, _written(policy)))
    return policy


def _seal(policy: Policy) -> str:
    trained = {key: part for key, part in _document(policy).items() if key != "training"}
    return hashlib.sha256(json.dumps(trained, sort_keys=True).encode()).hexdigest()


def _document(policy: Policy) -> dict[str, Any]:
    # Read back once, so that 20 and 20.0 are written alike.
    return policy.as_stored or _written(_POLICY.validate_json(_POLICY.dump_json(policy)))


def _written(policy: Policy) -> dict[str, Any]:
    fields = _POLICY.dump_python(policy, mode="json", exclude_none=True)
    return {"format_version": FORMAT_VERSION, **fields}


def _spelled_like(stored: Any, model: Any) -> Any:
    """The stored content, with the model's order of keys and its way to write each number.

    An editor that sorts the keys, or saves 20.0 as 20, has not changed the policy.
    """
    if isinstance(stored, dict) and isinstance(model, dict):
        keys = (key for key in model | stored if stored.get(key) is not None)
        return {key: _spelled_like(stored[key], model.get(key)) for key in keys}
    if isinstance(stored, list) and isinstance(model, list) and len(stored) == len(model):
        return list(map(_spelled_like, stored, model))
    return model if stored == model else stored


def _parse(content: str | bytes, source: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{source}: the key {key!r} appears twice in one place. Keep one.")
            found[key] = value
        return found

    def whole_number(digits: str) -> int:
        if len(digits) > _MOST_DIGITS:
            raise InputError(f"{source}: {digits[:12]}... is a number with too many digits.")
        return int(digits)

    too_deep = InputError(f"{source}: nested more than {MAX_NESTING} deep. Use smaller trees.")
    if len(content) > MAX_POLICY_BYTES:
        raise InputError(f"{source}: larger than {MAX_POLICY_BYTES:,} bytes. Use smaller trees.")
    try:
        document = json.loads(content, object_pairs_hook=without_repeats, parse_int=whole_number)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}). "
            "Check the commas, quotes and brackets there."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{source}: not a text file in UTF-8. Save it as UTF-8.") from None
    except RecursionError:
        raise too_deep from None
    if not isinstance(document, dict):
        raise InputError(f"{source}: not a policy. Use a file written by `advisor train`.")
    if _nesting(document) > MAX_NESTING:
        raise too_deep
    return document


def _nesting(document: object) -> int:
    depth, layer = 0, [document]
    while layer := [
        child
        for item in layer
        if isinstance(item, dict | list)
        for child in (item.values() if isinstance(item, dict) else item)
    ]:
        depth += 1
    return depth
