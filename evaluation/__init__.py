"""Corpora, folds, comparison methods and reports."""
