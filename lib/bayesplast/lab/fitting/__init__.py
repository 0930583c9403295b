"""Fit hardening laws to a measured flow curve, and compare them by their evidence."""
