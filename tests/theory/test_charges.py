import numpy as np
import pytest
from rdkit import Chem

from qsrr.theory.charges import Constants, charge_of, laws_for, modifier_charge
from qsrr.theory.eluents import PRICES, Market, strength_of

CONSTANTS = Constants(temperature=35)
SOLVENTS = {  # Nσ, Nπ, πd, Q, n, g, G, α, B, κ
    "acetonitrile": [10, 4, 0, 7.87097, 1.39968, 0.356036, 0.409862, 0.752459, 0.473827, 29.9485],
    "methanol": [10, 0, 0, 5.62341, 1, 0.485058, -0.600973, 1, 0.409316, 7.18326],
    "THF": [26, 0, 0, 11.5141, 2.04753, 0.415942, 1.85711, 0.558611, 0.443874, 119.200],
    "CC(O)C": [22, 0, 0, 10.1582, 1.80641, 0.431696, 1.04354, 0.627598, 0.435997, 60.2769],
}


@pytest.mark.parametrize("name", SOLVENTS)
def test_the_solvent_table(name):
    one, methanol = modifier_charge(name), modifier_charge("methanol")
    values = [
        one.sigma_electrons,
        one.pi_electrons,
        one.conjugated_pi_bonds,
        one.q,
        one.q / methanol.q,
    ]
    values += [one.g, one.big_g(CONSTANTS), np.exp(one.ln_alpha(methanol, CONSTANTS))]
    values += [one.b(CONSTANTS), np.exp(one.ln_kappa(CONSTANTS))]
    assert values == pytest.approx(SOLVENTS[name], rel=1e-5)


@pytest.mark.parametrize(
    ("smiles", "k", "tolerance"),
    [
        ("c1ccc2ccccc2c1", 1.8314, 5e-5),
        ("Oc1ccccc1", 0.732, 5e-4),
        ("c1ccccc1", 0.778, 5e-4),
        ("Cc1ccccc1", 0.945, 5e-4),
        ("CC(=O)c1ccccc1", 1.161, 5e-4),
    ],
)
def test_k_in_80_percent_acetonitrile(smiles, k, tolerance):
    law = laws_for([charge_of(Chem.MolFromSmiles(smiles))], modifier_charge("acn"), CONSTANTS)
    assert np.exp(law.ln_k(0.8)) == pytest.approx([k], abs=tolerance)


@pytest.mark.parametrize(
    ("strength", "mixture", "cost"),
    [
        (4.50, {"2-propanol": 0.400073, "water": 0.599927}, 30.5576),
        (6.25, {"methanol": 0.870079, "water": 0.129921}, 48.8897),
        (7.70, {"acetonitrile": 0.185657, "methanol": 0.814343}, 73.9963),
        (7.894252, {"acetonitrile": 0.264846, "methanol": 0.735154}, 81.5913),
    ],
)
def test_the_cheapest_mixtures(strength, mixture, cost):
    market = Market(PRICES, {}, CONSTANTS)
    best = market.cheapest(strength)
    assert {name: v for name, v in best.items() if v > 1e-9} == pytest.approx(mixture, abs=2e-6)
    assert market.cost(best) == pytest.approx(cost, abs=2e-4)


def test_no_random_mixture_is_cheaper_than_the_cheapest_of_its_strength():
    market = Market(PRICES, {"water": (0.2, 1)}, CONSTANTS)
    for fractions in 0.8 * np.random.default_rng(0).dirichlet(np.ones(5), 20):
        mixture = dict(zip(PRICES, fractions, strict=False))
        best = market.cheapest(strength_of(mixture, CONSTANTS))
        assert best["water"] >= 0.2 - 1e-9
        assert market.cost(best) <= market.cost(mixture) + 1e-9
