"""Widgets and looks that the pages share."""
