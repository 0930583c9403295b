"""Measure a specimen's standard values and their uncertainty, without a hardening law."""
