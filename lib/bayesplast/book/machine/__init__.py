"""A simulated testing machine, with the faults of a real one. Stresses are in MPa.

A ``Coupon`` holds the true values, and ``simulate(coupon, *faults)`` records a test of it.
"""

from .coupons import Coupon, Material
from .example import EXAMPLE, Machine, export
from .instruments import Drift, LuedersBand, Quantised, Removal, Slip, Spikes, Toe, WhiteNoise
from .loading import Loop, Pause, Preload, Rupture, Stop
from .record import Frame, simulate

__all__ = [
    "EXAMPLE",
    "Coupon",
    "Drift",
    "Frame",
    "Loop",
    "LuedersBand",
    "Machine",
    "Material",
    "Pause",
    "Preload",
    "Quantised",
    "Removal",
    "Rupture",
    "Slip",
    "Spikes",
    "Stop",
    "Toe",
    "WhiteNoise",
    "export",
    "simulate",
]
