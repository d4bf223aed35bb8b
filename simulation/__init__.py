"""Makes speech sound as it does in a home, for fitting and for evaluation."""
