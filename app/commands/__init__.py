"""The Commands page."""
