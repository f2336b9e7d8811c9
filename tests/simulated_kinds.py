"""A simulated graph of each kind beyond the paper's."""

import rdpg_core as rd

KINDS = {
    "directed": ("directed_blocks", {}),
    "two-mode": ("two_mode_blocks", {"ratio": 2}),
    "counts": ("count_blocks", {"rho": 0.5}),
    "directed counts": ("count_blocks", {"shape": "directed", "dispersion": 0.5}),
    "two-mode values": ("real_blocks", {"shape": "two-mode", "noise_spread": 3}),
}


def of_kind(name, n, seed=0):
    scenario, model = KINDS[name]
    return rd.simulate(scenario, n, seed=seed, **model)
