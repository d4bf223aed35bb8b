"""The errors that reach users."""

from __future__ import annotations

import logging


class TutorError(Exception):
    """Something the caller can put right. The message names the item, the rule and the value seen."""

    @staticmethod
    def of(error: BaseException) -> TutorError:
        """For a worker or a service, which must report any failure. An unforeseen one is logged with its traceback."""
        if isinstance(error, TutorError):
            return error
        logging.getLogger("wordtutor").error("Something went wrong: %r", error, exc_info=error)
        return TutorError(f"something went wrong: {error!r}")


class Cancelled(TutorError):
    """Teaching was cancelled; the vocabulary is as it was."""
