"""A candidate's verdict in words, and the command that acts on it."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.page.numbers import percent
from reports.review.wording import period_text
from reports.rules.rulebook import rule_sentence
from reports.wording.language import words_in
from reports.wording.notices import TERM_WORDS
from training.review.candidate.assessment import Assessment
from training.review.candidate.hand_edits import HandEdit
from training.review.candidate.recommendation import DRIFT_SHARE, MARGIN, Ground

GROUND_WORDS: dict[Ground, str] = {
    "no_candidate": "No candidate could be trained.",
    "simulated": "The candidate was trained on simulated levels, which serve only for trials.",
    "worse": "On days that neither was trained on, the candidate ran shorter or cost over "
    f"{percent(MARGIN)} more.",
    "better": "Over a year or more that neither was trained on, the candidate cost over "
    f"{percent(MARGIN)} less, and less from every opening stock.",
    "terms": "The policy in force was trained for other terms than today's.",
    "caution": "Training raised a caution about the candidate.",
    "drift": f"On {percent(DRIFT_SHARE)} or more of the quarter's days the level lay outside the "
    "range that the policy in force was trained on, and the candidate has learnt from those days.",
    "newer": "The candidate has learnt from a year or more of newer levels.",
    "no_gain": "Nothing shows that the candidate would do better.",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    assessment: Assessment
    materials: tuple[Material, ...]  # that share the candidate and the policy in force
    period: Period
    config_path: Path
    candidate_path: Path | None
    incumbent_was_replaced: bool = False  # since the quarter
    name_materials: bool = False  # the site has others too
    is_past: bool = False  # reviewed as on an earlier morning

    @property
    def numbers(self) -> list[str]:
        return [material.number for material in self.materials]

    @property
    def trained_with(self) -> list[str]:
        """The materials whose candidates go as one with this, and share its verdict."""
        candidate = self.assessment.candidate
        return list(candidate.trained_with) if isinstance(candidate, Policy) else []

    @cached_property
    def incumbent_version(self) -> str:
        return policy_checksum(self.assessment.incumbent)[:12]

    @cached_property
    def candidate_version(self) -> str | None:
        candidate = self.assessment.candidate
        return policy_checksum(candidate)[:12] if isinstance(candidate, Policy) else None

    @property
    def text(self) -> str:
        approve = self.assessment.recommendation.approve
        return "Approve the candidate" if approve else "Keep the policy in force"

    @property
    def reasons(self) -> list[str]:
        """The ground that decided, and what else the analyst must know to act on it."""
        found, advice = self.assessment, self.assessment.recommendation
        reasons = [GROUND_WORDS[advice.ground]]
        if not isinstance(found.candidate, Policy):
            reasons.append(found.candidate.reason)
        if self.trained_with:
            reasons.append(
                f"{words_in('en').listing(self.trained_with)} share limits, so their policies "
                "are judged, approved and rolled back as one."
            )
        if advice.changed_terms:
            terms = ", ".join(TERM_WORDS[key] for key in advice.changed_terms)
            reasons.append(f"Changed since the policy in force was trained: {terms}.")
        if advice.approve and advice.ground != "better":
            reasons.append("This is a judgement: no saving has been shown.")
        if advice.approve and found.dropped_edits:
            reasons.append(
                "First make the hand edits in it again, unless they are no longer wanted."
            )
        return reasons

    @cached_property
    def dropped_edits(self) -> list[str]:
        return [self._edit_text(edit) for edit in self.assessment.dropped_edits]

    def _edit_text(self, edit: HandEdit) -> str:
        approval = edit.approval
        parts = [
            f"The candidate drops a hand edit by {approval.author}, approved by "
            f"{approval.approver} on {words_in('en').full_day(approval.day)} as version "
            f"{policy_checksum(approval.policy)[:12]}: “{approval.reason}”"
        ]
        if edit.rules is None:
            parts.append("Its original is not on record, so compare all the rules.")
        parts += [
            f"Rule {rule.number} ({rule.order_type}): {rule_sentence(rule, self.materials[0])}"
            for rule in edit.rules or ()
        ]
        if edit.changed_river_model:
            parts.append("It changed the river model.")
        return " ".join(parts)

    @property
    def approve_command(self) -> str | None:
        if self.candidate_path is None:
            return None
        return self._approval(str(self.candidate_path), "candidate approved")

    @property
    def keep_command(self) -> str | None:
        """Approving the policy in force again records the review, and ends the mail's reminder."""
        return None if self.incumbent_was_replaced else self._approval("active", "policy kept")

    @property
    def diff_command(self) -> str | None:
        if self.candidate_path is None:
            return None
        return self._policy_command("diff", str(self.candidate_path), self.numbers[:1])

    def _approval(self, policy: str, outcome: str) -> str:
        reason = f"Review of {period_text(self.period)}: {outcome}"
        command = self._policy_command("approve", policy, self.numbers)
        return f'{command} --reason "{reason}" --author "..." --approver "..."'

    def _policy_command(self, verb: str, policy: str, numbers: list[str]) -> str:
        named = [word for n in numbers if self.name_materials for word in ("--material", n)]
        config = ["--config", str(self.config_path)]
        return shlex.join(["advisor", *config, "policy", verb, policy, *named])
