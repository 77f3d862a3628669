"""What speaks for and against a candidate. It takes a while, so it is worked out once and kept.

It holds for as long as the policy in force and the terms stay as they were, for the material and
all with which it shares limits.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from advisor.approval.comparing import compare_policies, contenders
from advisor.approval.in_force import PoliciesInForce
from advisor.approval.sets import Submission
from advisor.atomic import write_atomically
from advisor.site.history import site_history
from advisor.site.site import Site
from policies.terms.material import Material
from reports.rules.comparison import PolicyComparison


@dataclass(frozen=True, kw_only=True)
class Judgement:
    approve: bool
    reasons: tuple[str, ...]  # in English
    review: str = ""  # the page of the retraining that judged, by its path within the data folder


@dataclass(frozen=True, kw_only=True)
class Evidence:
    material: str
    basis: str  # a digest of what it depends on
    prepared_at: datetime
    judgement: Judgement
    comparison: PolicyComparison


_EVIDENCE, _MATERIAL = TypeAdapter(Evidence), TypeAdapter(Material)
_VERSION = version("kaub-advisor")


def evidence_on(site: Site, in_force: PoliciesInForce, checksum: str) -> dict[str, Evidence]:
    """By material. That of a retraining comes first."""
    found = []
    for path in _folder(site, checksum).glob("*.json"):
        with suppress(OSError, ValidationError):  # it can be prepared again
            kept = _EVIDENCE.validate_json(path.read_bytes())
            item = site.materials.get(kept.material)
            if item and kept.basis == _basis(site, in_force, kept.material):
                found.append(kept)
    found.sort(key=lambda kept: (not kept.judgement.review, kept.prepared_at))
    return {kept.material: kept for kept in found}


def prepare_evidence(
    site: Site,
    offered: Submission,
    material: Material,
    now: datetime,
    retrainings: Judgement | None = None,
) -> None:
    """A retraining's judgement stays, since it also weighs the quarter's drift and hand edits."""
    from reports.review.verdict import GROUND_WORDS

    checksum = offered.checksum
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        history = site_history(ledger)
    old, new = contenders(site, material.number, in_force, offered)
    comparison = compare_policies(site, material, ("", old), ("", new), lambda: history)
    advice = comparison.recommendation
    evidence = Evidence(
        material=material.number,
        basis=_basis(site, in_force, material.number),
        prepared_at=now,
        judgement=Judgement(approve=advice.approve, reasons=(GROUND_WORDS[advice.ground],)),
        comparison=comparison,
    )
    earlier = evidence_on(site, in_force, checksum).get(material.number)
    if kept := retrainings or (earlier.judgement if earlier and earlier.judgement.review else None):
        evidence = replace(evidence, judgement=kept)
    name = hashlib.sha256(material.number.encode()).hexdigest()[:16]
    write_atomically(_folder(site, checksum) / f"{name}.json", _EVIDENCE.dump_json(evidence))


def _folder(site: Site, checksum: str) -> Path:
    return site.data_dir / "evidence" / checksum[:12]


def _basis(site: Site, in_force: PoliciesInForce, number: str) -> str:
    digest = hashlib.sha256(_VERSION.encode())
    for each in site.with_sharers([number]):
        digest.update(in_force.stamp(each).checksum.encode())
        digest.update(_MATERIAL.dump_json(site.materials[each].material))
    return digest.hexdigest()
