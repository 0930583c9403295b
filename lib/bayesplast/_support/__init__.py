"""Helpers that several modules share: arrays, root finders, progress bars and tables."""
