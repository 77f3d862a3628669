"""A review with its verdict in words, and the command that acts on it."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.terms.calendar import Period
from reports.page.numbers import percent
from reports.wording.language import words_in
from reports.wording.notices import TERM_WORDS
from training.review.recommendation import DRIFT_SHARE, MARGIN, Ground
from training.review.review import Review

PLANS = {
    "as_ordered": "As ordered",
    "following": "Following the advice",
    "sq": "Reorder point (sq)",
    "perfect": "Perfect foresight",
}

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


def period_text(period: Period) -> str:
    words = words_in("en")
    first = words.short_day if period.first.year == period.last.year else words.full_day
    return f"{first(period.first)} to {words.full_day(period.last)}"


@dataclass(frozen=True, kw_only=True)
class QuarterReport:
    review: Review
    site_name: str = ""
    banner: str = ""
    config_path: Path
    candidate_path: Path | None
    incumbent_was_replaced: bool = False  # since the quarter
    name_material: bool = False  # the site has several
    is_past: bool = False  # reviewed as on an earlier morning
    warnings: tuple[str, ...] = ()

    @cached_property
    def incumbent_version(self) -> str:
        return policy_checksum(self.review.incumbent)[:12]

    @cached_property
    def candidate_version(self) -> str | None:
        candidate = self.review.candidate
        return policy_checksum(candidate)[:12] if isinstance(candidate, Policy) else None

    @property
    def verdict(self) -> str:
        approve = self.review.recommendation.approve
        return "Approve the candidate" if approve else "Keep the policy in force"

    @property
    def reasons(self) -> list[str]:
        """The ground that decided, and what else the analyst must know to act on it."""
        review, advice = self.review, self.review.recommendation
        reasons = [GROUND_WORDS[advice.ground]]
        if not isinstance(review.candidate, Policy):
            reasons.append(review.candidate.reason)
        if advice.changed_terms:
            terms = ", ".join(TERM_WORDS[key] for key in advice.changed_terms)
            reasons.append(f"Changed since the policy in force was trained: {terms}.")
        if advice.approve and advice.ground != "better":
            reasons.append("This is a judgement: no saving has been shown.")
        return reasons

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
        return self._policy_command("diff", str(self.candidate_path))

    def _approval(self, policy: str, outcome: str) -> str:
        reason = f"Review of {period_text(self.review.period)}: {outcome}"
        command = self._policy_command("approve", policy)
        return f'{command} --reason "{reason}" --author "..." --approver "..."'

    def _policy_command(self, verb: str, policy: str) -> str:
        material = ["--material", self.review.material.number] if self.name_material else []
        config = ["--config", str(self.config_path)]
        return shlex.join(["advisor", *config, "policy", verb, policy, *material])
