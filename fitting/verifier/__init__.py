"""Makes what the verifier needs besides the published weights."""
