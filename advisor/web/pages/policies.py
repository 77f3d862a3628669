"""The analyst's pages: what is in force, and comparing, approving and rolling back."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from advisor.approval import signing
from advisor.approval.approving import suited_materials
from advisor.approval.candidates import Proposal, candidates, hand_in, proposal_for
from advisor.approval.comparing import compare_policies
from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import read_policy
from advisor.audit.trail import policy_history
from advisor.site.history import site_history
from advisor.web.access import only, require_fresh_code, takes_files, this_page
from advisor.web.forms import Form
from advisor.web.visit import done, show, visit
from policies.errors import InputError
from policies.rules.checking import check_policy
from policies.rules.policy import Policy
from policies.rules.policy_format import MAX_POLICY_BYTES, policy_checksum, policy_from_json
from reports.rules.comparison import advice_summary
from reports.rules.rulebook import Rulebook
from reports.rules.text import finding_text
from reports.wording.language import translatable

routes = Blueprint("policies", __name__)

_OVERTAKEN = translatable(
    "Nothing was recorded this time: the policies have changed since this page was shown, perhaps "
    "by this very form. It now shows them as they are."
)
_comparing = threading.Lock()  # a backtest takes seconds, and planners must not wait behind many


@routes.get("/policies")
@only("analyst")
def overview(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    return show(
        "policies.html",
        form.status,
        form=form,
        in_force=PoliciesInForce(here.site, here.ledger).materials_by_policy(),
        candidates=candidates(here.site).values(),
        history=policy_history(here.site, here.ledger)[::-1],
        last_change=signing.last_change(here.ledger),
    )


@routes.post("/policies/upload")
@only("analyst")
@takes_files(MAX_POLICY_BYTES + 100_000)
def upload() -> Response:
    form = Form.sent("upload")
    with form.faults_kept():
        if not (file := request.files.get("policy")):
            form.refuse("policy", translatable("Choose a file."))
        form.check()
        assert file
        name = hand_in(visit().site, policy_from_json(file.read(), file.filename or ""))
        return redirect(url_for(".candidate", name=name), 303)
    return overview(form)


@routes.post("/policies/rollback")
@only("analyst")
def roll_back() -> Response:
    here, form = visit(), Form.sent("rollback")
    require_fresh_code(here, url_for(".overview"))
    with _signing(form):
        reason, seen = form.text("reason"), int(form.number("last_change"))
        form.check()
        signing.roll_back(here.site, here.ledger, here.person.address, reason, seen, here.now)
        return done(here.words.say("The earlier policy is back in force."), url_for(".overview"))
    return overview(form)


@routes.get("/policies/candidate")
@only("analyst")
def candidate(form: Form | None = None) -> Response:
    here, form, policy = visit(), form or Form(), _asked_policy()
    site, suited = here.site, []
    with suppress(InputError):
        suited = suited_materials(site, policy)
    material = here.material(request.args.get("number") or next(iter(suited or site.materials)))
    last_change = signing.last_change(here.ledger)  # first, so that it is never newer than the page
    old = PoliciesInForce(site, here.ledger).policy(material.number)
    with _comparing:
        comparison = compare_policies(
            site, material, ("", old), ("", policy), lambda: site_history(here.ledger)
        )
    findings = map(finding_text, check_policy(policy, material.case))
    # Without their pointers to commands: this page is what those would show.
    cautions = (text.partition(" `")[0] for text in Rulebook(policy, material).cautions)
    return show(
        "candidate.html",
        form.status,
        form=form,
        name=request.args["name"],
        checksum=policy_checksum(policy),
        is_in_force=policy_checksum(old) == policy_checksum(policy),
        material=material,
        suited=suited,
        comparison=comparison,
        doubts=[*cautions, *findings],
        proposal=proposal_for(site, policy) if site.settings.approval.two_names else None,
        last_change=last_change,
        summary=advice_summary,
    )


@routes.post("/policies/candidate")
@only("analyst")
def approve() -> Response:
    require_fresh_code(visit(), this_page())
    here, form, policy = visit(), Form.sent(), _asked_policy()
    site, name = here.site, here.person.address
    with _signing(form):
        seen = int(form.number("last_change"))
        if form.values.get("checksum") != policy_checksum(policy):
            raise signing.OvertakenError("The candidate's file has changed.")
        if form.has("proposal"):
            form.check()
            key = form.values["proposal"]
            signing.countersign(site, here.ledger, policy, name, key, seen, here.now)
        else:
            number = form.text("only", required=False)
            scope = (here.material(number).number,) if number else None
            own = Proposal(author=name, reason=form.text("reason"), materials=scope)
            form.check()
            if not signing.sign(site, here.ledger, policy, own, seen, here.now):
                message = here.words.say("It is proposed. A second analyst must now approve it.")
                return done(message, url_for(".candidate", name=request.args["name"]))
        message = here.words.say("The policy is in force from the next advice on.")
        return done(message, url_for(".overview"))
    return candidate(form)


def _asked_policy() -> Policy:
    found = candidates(visit().site).get(request.args.get("name", ""))
    return read_policy(found.path) if found else abort(404)


@contextmanager
def _signing(form: Form) -> Iterator[None]:
    with form.faults_kept():
        try:
            yield
        except signing.OvertakenError:
            form.refuse("", _OVERTAKEN)
            form.status = 409
