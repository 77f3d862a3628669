"""The analyst's pages: what is in force, and comparing, proposing, approving and rolling back."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from advisor.approval.approving import next_rollback, suited_materials
from advisor.approval.candidates import Candidate, candidates, hand_in
from advisor.approval.evidence import Evidence, evidence_on
from advisor.approval.in_force import PoliciesInForce
from advisor.approval.proposals import ProposalStanding, standing_of, standings
from advisor.approval.sets import Submission, submission_of, submissions_of
from advisor.approval.signing import OvertakenError, Signer, last_change
from advisor.audit.trail import policy_history
from advisor.jobs.queue import Job, JobQueue, JobRequest
from advisor.web.access import only, require_fresh_code, takes_files
from advisor.web.forms import Form
from advisor.web.visit import done, show, visit
from policies.errors import InputError, NotDoneError
from policies.rules.checking import check_policy
from policies.rules.policy import Policy
from policies.rules.policy_format import MAX_POLICY_BYTES, policy_from_json
from policies.terms.material import Material
from reports.rules.comparison import advice_summary
from reports.rules.rulebook import Rulebook
from reports.rules.side_by_side import rule_pairs
from reports.rules.text import finding_text
from reports.wording.language import translatable

routes = Blueprint("policies", __name__)

_MOST_UPLOAD_BYTES = 4 * MAX_POLICY_BYTES
_OVERTAKEN = translatable(
    "Nothing was recorded this time: the policies have changed since this page was shown, perhaps "
    "by this very form. It now shows them as they are."
)


@dataclass(frozen=True)
class _Listed:
    candidate: Candidate
    offered: Submission | None  # None if its files are faulty
    standing: ProposalStanding | None
    evidence: Evidence | None


@routes.get("/policies")
@only("analyst")
def overview(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    seen = last_change(here.ledger)  # first, so that it is never newer than the page
    in_force = PoliciesInForce(here.site, here.ledger)
    return show(
        "policies.html",
        form.status,
        form=form,
        in_force=in_force.materials_by_policy(),
        candidates=_by_state(in_force),
        history=policy_history(here.site, here.ledger)[::-1],
        returning=next_rollback(here.site, here.ledger, in_force),
        last_change=seen,
    )


@routes.post("/policies/upload")
@only("analyst")
@takes_files(_MOST_UPLOAD_BYTES)
def upload() -> Response:
    here, form = visit(), Form.sent("upload")
    with form.faults_kept():
        if not (files := list(filter(None, request.files.getlist("policy")))):
            form.refuse("policy", translatable("Choose a file."))
        form.check()
        policies = [policy_from_json(file.read(), file.filename or "") for file in files]
        offered = submissions_of(here.site, policies, PoliciesInForce(here.site, here.ledger))
        first, *others = (hand_in(here.site, each) for each in offered)
        return redirect(url_for(".overview") if others else url_for(".candidate", name=first), 303)
    return overview(form)


@routes.post("/policies/keep")
@only("analyst")
def keep() -> Response:
    """Leads to approving the policy in force once more, which records a review of it."""
    here = visit()
    number = here.material(request.args.get("number")).number
    in_force = PoliciesInForce(here.site, here.ledger)
    name = hand_in(here.site, submission_of(here.site, in_force.policy(number), (), in_force))
    return redirect(url_for(".candidate", name=name, number=number), 303)


@routes.post("/policies/rollback")
@only("analyst")
def roll_back() -> Response:
    here, form = visit(), Form.sent("rollback")
    require_fresh_code(here, url_for(".overview", do="rollback"))
    with _signing(form):
        reason = form.text("reason")
        versions = [checksum[:12] for checksum in _signer(form).roll_back(reason)]
        message = here.words.say(
            "Policy {version} is back in force.", version=here.words.listing(versions)
        )
        return done(message, url_for(".overview"))
    return overview(form)


@routes.get("/policies/candidate")
@only("analyst")
def candidate(form: Form | None = None) -> Response:
    here, form, offered = visit(), form or Form(), _asked()
    site, checksum, suited = here.site, offered.checksum, list(offered.members)
    with suppress(InputError):
        suited = suited or suited_materials(site, offered.policy)
    seen = last_change(here.ledger)
    in_force = PoliciesInForce(site, here.ledger)
    prepared = evidence_on(site, in_force, checksum)
    usual = next(iter(prepared or suited or site.materials))
    material = here.material(usual if offered.members else request.args.get("number") or usual)
    materials = [here.material(number) for number in offered.members] or [material]
    for each in materials:
        offered.policy_of(each.number).require_trees_for(each.case)
    is_in_force = [in_force.stamp(each.number).checksum for each in materials] == offered.checksums
    evidence = prepared.get(material.number)
    return show(
        "proposal.html",
        form.status,
        form=form,
        name=request.args["name"],
        checksum=checksum,
        is_in_force=is_in_force,
        material=material,
        suited=suited,
        evidence=evidence,
        job=None if evidence or is_in_force else _preparing(material),
        members=materials if offered.members else [],
        rules=[
            (each, rule_pairs(in_force.policy(each.number), offered.policy_of(each.number), each))
            for each in materials
        ],
        doubts=[
            f"{each.number}: {doubt}" if offered.members else doubt
            for each in materials
            for doubt in _doubts(offered.policy_of(each.number), each)
        ],
        standing=standing_of(offered, standings(site, here.ledger)),
        last_change=seen,
        summary=advice_summary,
    )


@routes.post("/policies/candidate/compare")
@only("analyst")
def compare_again() -> Response:
    here = visit()
    _asked()
    asked = _evidence_request(here.material(request.args.get("number")))
    number = JobQueue(here.site).add(asked, here.person.address, here.now)
    return redirect(url_for("reports.job", number=number), 303)


@routes.post("/policies/candidate")
@only("analyst")
def approve() -> Response:
    """Or propose. A proposal is the first of two signatures, so it needs a fresh code too."""
    require_fresh_code(visit(), _candidate_url())
    here, form, offered = visit(), Form.sent("approve"), _asked()
    with _signing(form):
        step = form.choice("step", ("approve", "propose", "countersign"))
        if step == "countersign":
            _signer(form, offered).countersign(offered)
        else:
            number, reason = form.text("only", required=False), form.text("reason")
            scope = (here.material(number).number,) if number else None
            if step == "propose":
                _signer(form, offered).propose(offered, reason, scope)
                message = here.words.say("It is proposed. A second analyst must now approve it.")
                return done(message, _candidate_url())
            _signer(form, offered).approve(offered, reason, scope)
        message = here.words.say("The policy is in force from the next advice on.")
        return done(message, url_for(".overview"))
    return candidate(form)


@routes.post("/policies/candidate/turn-down")
@only("analyst")
def turn_down() -> Response:
    here, form, offered = visit(), Form.sent("turn_down"), _asked()
    with _signing(form):
        reason = form.text("reason")
        _signer(form, offered).turn_down(offered, reason)
        return done(here.words.say("Recorded. The policy in force stays."), url_for(".overview"))
    return candidate(form)


def _by_state(in_force: PoliciesInForce) -> dict[str, list[_Listed]]:
    """Each policy or set once, under its newest file."""
    site = visit().site
    words = standings(site, visit().ledger)
    lists: dict[str, list[_Listed]] = {"proposed": [], "waiting": [], "settled": []}
    listed: set[str] = set()
    for item in candidates(site).values():
        try:
            offered = item.submission(site)
        except InputError:
            lists["waiting"].append(_Listed(item, None, None, None))
            continue
        if offered.checksum in listed:
            continue
        listed.add(offered.checksum)
        standing = standing_of(offered, words)
        if standing and standing.state != "proposed":
            lists["settled"].append(_Listed(item, offered, standing, None))
        else:
            evidence = next(iter(evidence_on(site, in_force, offered.checksum).values()), None)
            state = "proposed" if standing else "waiting"
            lists[state].append(_Listed(item, offered, standing, evidence))
    return lists


def _doubts(policy: Policy, material: Material) -> list[str]:
    """Without their pointers to commands: the candidate's page is what those would show."""
    cautions = (text.partition(" `")[0] for text in Rulebook(policy, material).cautions)
    return [
        *cautions,
        *policy.training.cautions,
        *map(finding_text, check_policy(policy, material.case)),
    ]


def _preparing(material: Material) -> Job | None:
    """The job that prepares the page. One that failed today is not asked for again unbidden."""
    here, asked = visit(), _evidence_request(material)
    queue = JobQueue(here.site)
    last = next((job for job in reversed(queue.all()) if job.request == asked), None)
    if last is None or last.state == "done":
        with suppress(NotDoneError):  # too many are waiting, and the page offers to try again
            return queue.get(queue.add(asked, here.person.address, here.now))
        return None
    return last


def _evidence_request(material: Material) -> JobRequest:
    name = request.args["name"]
    return JobRequest(kind="evidence", day=visit().today, material=material.number, candidate=name)


def _asked() -> Submission:
    found = candidates(visit().site).get(request.args.get("name", ""))
    return found.submission(visit().site) if found else abort(404)


def _candidate_url() -> str:
    name, number = request.args.get("name"), request.args.get("number")
    return url_for(".candidate", name=name, number=number)


def _signer(form: Form, offered: Submission | None = None) -> Signer:
    """Checks the form, so the caller reads its fields first."""
    here, seen_change = visit(), int(form.number("last_change"))
    form.check()
    if offered and form.values.get("checksum") != offered.checksum:
        raise OvertakenError("The candidate's file has changed.")
    return Signer(
        site=here.site,
        ledger=here.ledger,
        name=here.person.address,
        now=here.now,
        seen_change=seen_change,
        seen_standing=(form.numbers("standing") or [0])[0],
    )


@contextmanager
def _signing(form: Form) -> Iterator[None]:
    with form.faults_kept():
        try:
            yield
        except OvertakenError:
            form.refuse("", _OVERTAKEN)
            form.status = 409
