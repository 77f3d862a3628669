"""What speaks for and against a candidate. It takes a while, so it is worked out once and kept.

It holds for as long as the policy in force and the material's terms stay as they were.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from advisor.approval.comparing import compare_policies
from advisor.approval.in_force import PoliciesInForce
from advisor.atomic import write_atomically
from advisor.site.history import site_history
from advisor.site.site import Site
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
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


def evidence_on(site: Site, in_force: PoliciesInForce, checksum: str) -> dict[str, Evidence]:
    """By material. That of a retraining comes first."""
    found = []
    for path in _folder(site, checksum).glob("*.json"):
        with suppress(OSError, ValidationError):  # it can be prepared again
            kept = _EVIDENCE.validate_json(path.read_bytes())
            item = site.materials.get(kept.material)
            if item and kept.basis == _basis(in_force, item.material):
                found.append(kept)
    found.sort(key=lambda kept: (not kept.judgement.review, kept.prepared_at))
    return {kept.material: kept for kept in found}


def prepare_evidence(
    site: Site,
    policy: Policy,
    material: Material,
    now: datetime,
    retrainings: Judgement | None = None,
) -> None:
    """A retraining's judgement stays, since it also weighs the quarter's drift and hand edits."""
    from reports.quarter.verdict import GROUND_WORDS

    checksum = policy_checksum(policy)
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
        old, history = in_force.policy(material.number), site_history(ledger)
    comparison = compare_policies(site, material, ("", old), ("", policy), lambda: history)
    advice = comparison.recommendation
    evidence = Evidence(
        material=material.number,
        basis=_basis(in_force, material),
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


def _basis(in_force: PoliciesInForce, material: Material) -> str:
    incumbent = in_force.stamp(material.number).checksum
    terms = _MATERIAL.dump_json(material)
    return hashlib.sha256(f"{version('kaub-advisor')}{incumbent}".encode() + terms).hexdigest()
