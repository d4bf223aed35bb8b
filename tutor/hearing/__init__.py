"""From sound to words by one path: segment, decode, accept. docs/method.md describes it."""
