"""PyMC's NUTS on a stress-noise case, for the benchmark. PyMC is no dependency of ours."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

import bayesplast as bp


def stress(strain, x):
    """Eq. 10, 17, 20 and 23 again, because NUTS must differentiate them."""
    if len(x) == 1:
        return x[0] * strain
    E, sigma_y0, *hardening = x
    excess, rise = strain - sigma_y0 / E, 0
    if len(hardening) == 1:
        rise = hardening[0] * E / (hardening[0] + E) * excess
    elif hardening:
        (H, n), excess = hardening, pt.maximum(excess, 1e-12)
        u = pt.minimum(pt.log(excess), pt.log(excess * E / H) / n)
        for _ in range(4):
            linear, power = pt.exp(u), H / E * pt.exp(n * u)
            u -= pt.log((linear + power) / excess) * (linear + power) / (linear + n * power)
        rise = H * pt.exp(n * u)
    return pt.minimum(E * strain, sigma_y0 + rise)


def nuts_rate(post):
    """Smallest ESS per second, with tuning but without compilation."""
    with pm.Model():
        x = [
            pm.TruncatedNormal(name, mean, sd, lower=0)
            for name, mean, sd in zip(post.parameters, post.prior.mean, post.prior.sd, strict=True)
        ]
        pm.Normal("y", stress(post.data.strain, x), post.noise.stress, observed=post.data.stress)
        trace = pm.sample(4000, chains=2, cores=1, random_seed=1, progressbar=False)
    samples = np.stack([trace.posterior[name].values for name in post.parameters], axis=-1)
    chain = bp.Chain.of(post, samples, post(samples), 1.0)
    assert np.abs((chain.mean - bp.sample(post, seed=1).mean) / chain.sd).max() < 0.2
    return chain.ess.min() / trace.sample_stats.attrs["sampling_time"]
