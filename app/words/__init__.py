"""My words: their health, their takes and the check-up."""
