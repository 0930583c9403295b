"""Posteriors that trip samplers up. All measurements are simulated."""

from dataclasses import replace

import numpy as np

import bayesplast as bp
from bayesplast import paper
from bayesplast.paper.cases import in_units


def awkward_cases(noise):
    le, pp = paper.LE.posterior(noise), paper.PP.posterior(noise, paper.PP.simulate(seed=1))
    prior = bp.NormalPrior.from_sd
    vague = replace(pp, prior=prior([200, 0.29], [50, 0.3]))
    no_stiffness = bp.simulate(le.model, [0], paper.LE.strain, paper.STRESS_NOISE, seed=1)
    no_strength = bp.simulate(pp.model, [210, 0], paper.PP.strain, paper.STRESS_NOISE, seed=1)
    return {
        "one measurement": replace(vague, data=pp.data[5]),
        "all elastic": replace(vague, data=pp.data[:5]),
        "all plastic": replace(pp, data=pp.data[7:]),
        "prior 100 times too wide": replace(pp, prior=prior(pp.prior.mean, 100 * pp.prior.sd)),
        "prior far from the data": replace(pp, prior=prior([70, 0.1], [7, 0.01])),
        "prior in the all-elastic mode": replace(pp, prior=prior([200, 0.42], pp.prior.sd)),
        "prior 1000 times too large": replace(le, prior=prior(2e5, 2e3)),
        "modulus against zero": replace(le, data=no_stiffness),
        "yield against zero": replace(vague, data=no_strength),
        "two modes": replace(pp, data=pp.data[:9], prior=prior([200, 0.45], [50, 0.025])),
        "narrow prior": replace(pp, prior=prior([210, 0.25], np.array([210, 0.25]) * 1e-6)),
        "pascals": in_units(pp, 1e9)[0],
    }
