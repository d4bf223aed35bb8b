"""Use: actions for the desktop, and lines for programs."""
