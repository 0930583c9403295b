"""Bayesian identification of elastoplastic material parameters.

An independent companion to Rappel, Beex, Hale and Bordas, arXiv:1606.02422. Equation
numbers in the docstrings are that paper's.
"""

from .chain import Chain
from .estimates import closed_form, least_squares
from .grid import quadrature
from .hardening import PlateauHardening, SwiftHardening, TwoTermVoceHardening, VoceHardening
from .measurements import Measurements
from .metropolis import adaptive_metropolis, metropolis_hastings
from .models import (
    Elastoplastic,
    LinearElastic,
    LinearHardening,
    Model,
    PerfectPlasticity,
    PowerHardening,
    return_mapping,
)
from .noise import Noise, simulate
from .population import Population, hierarchical
from .posterior import Posterior
from .predictive import predictive_check
from .priors import NormalPrior
from .sampler import ConvergenceWarning, sample

__version__ = "0.1.0"

__all__ = [
    "Chain",
    "ConvergenceWarning",
    "Elastoplastic",
    "LinearElastic",
    "LinearHardening",
    "Measurements",
    "Model",
    "Noise",
    "NormalPrior",
    "PerfectPlasticity",
    "PlateauHardening",
    "Population",
    "Posterior",
    "PowerHardening",
    "SwiftHardening",
    "TwoTermVoceHardening",
    "VoceHardening",
    "adaptive_metropolis",
    "closed_form",
    "hierarchical",
    "least_squares",
    "metropolis_hastings",
    "predictive_check",
    "quadrature",
    "return_mapping",
    "sample",
    "simulate",
]
