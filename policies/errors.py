"""The two ways a command fails that are not bugs. Messages name the cause and the remedy."""

from collections.abc import Sequence

_MOST_FAULTS_SHOWN = 25


class InputError(ValueError):
    """Bad usage, settings or input file: exit code 2."""

    @classmethod
    def listing(cls, faults: Sequence[str]) -> "InputError":
        """All faults in one message, so that one round of fixes is enough."""
        lines = list(faults[:_MOST_FAULTS_SHOWN])
        if len(faults) > _MOST_FAULTS_SHOWN:
            lines.append(f"... and {len(faults) - _MOST_FAULTS_SHOWN} more.")
        return cls("\n".join(lines))


class NotDoneError(RuntimeError):
    """The input was fine, but the job could not be done: exit code 1."""
