"""The errors that reach users."""


class TutorError(Exception):
    """Something the caller can put right. The message names the item, the rule and the value seen."""


class Cancelled(TutorError):
    """Teaching was cancelled; the vocabulary is as it was."""
