"""Fit `qsrr.theory.group_contributions` to the CRC Handbook's liquids."""

import json
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from rdkit import Chem, rdBase
from rdkit.Chem import Descriptors
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold

from qsrr.errors import RowError
from qsrr.files import write_text
from qsrr.structures.standardise import standardise
from qsrr.theory import group_contributions as groups
from qsrr.theory.handbook import identifiers, values_by_cas
from qsrr.theory.properties import bundled_properties
from qsrr.theory.terms import ENTHALPY, INDEX, PERMITTIVITY, VOLUME

_FEWEST_EXAMPLES = 4
_PENALTIES = {VOLUME: 0.1, ENTHALPY: 0.1, INDEX: 1e-6, PERMITTIVITY: 1.0}
Liquids = dict[str, dict[str, float]]


def _handbook_liquids() -> Liquids:
    """Organic liquids, except the bundled table's, which stay as an outside test."""
    from chemicals import miscdata, permittivity, phase_change

    tables = (
        miscdata.CRC_organic_data,
        permittivity.permittivity_data_CRC,
        phase_change.Hvap_data_CRC,
    )
    liquids = {}
    for cas in sorted({cas for table in tables for cas in table.index}):
        entry = identifiers().search_CAS(cas)
        if not entry or "." in entry.smiles:
            continue
        try:
            smiles = standardise(entry.smiles).smiles
        except RowError:
            continue
        mol = Chem.MolFromSmiles(smiles)
        flat = Chem.MolToSmiles(mol, isomericSmiles=False)
        is_organic = any(atom.GetAtomicNum() == 6 for atom in mol.GetAtoms())
        values = values_by_cas(cas, Descriptors.MolWt(mol))
        if is_organic and values and flat not in bundled_properties():
            liquids[flat] = values
    return liquids


def _fit(liquids: Liquids) -> dict[str, Any]:
    fitted: dict[str, Any] = {}
    for name, penalty in _PENALTIES.items():
        rows, targets, seen = [], [], Counter[str]()
        for smiles in (smiles for smiles, values in liquids.items() if name in values):
            mol = Chem.MolFromSmiles(smiles)
            volume = (
                1.0
                if name == VOLUME
                else groups.estimate(mol, {VOLUME: fitted[VOLUME]}).get(VOLUME)
            )
            if volume is not None:
                atoms, corrections = groups.count_groups(mol)
                seen.update(set(atoms))
                rows.append(groups.predictors(name, atoms + corrections, volume))
                targets.append(groups.to_linear(name, liquids[smiles][name]))
        design, weights = pd.DataFrame(rows).fillna(0.0), np.ones(len(rows))
        for _ in range(10):  # Huber's weights: the tables have misprints and mismatched names
            model = Ridge(penalty, fit_intercept=False).fit(design, targets, weights)
            errors = np.abs(model.predict(design) - targets)
            weights = np.minimum(1, 2 * np.median(errors) / np.maximum(errors, 1e-12))
        fitted[name] = {
            "atom_types": sorted(kind for kind, count in seen.items() if count >= _FEWEST_EXAMPLES),
            "coefficients": dict(sorted(zip(design, model.coef_.round(5).tolist(), strict=True))),
        }
    return fitted


def _errors(liquids: Liquids, fitted: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        (name, np.log(value / known[name]) if name == PERMITTIVITY else value - known[name])
        for smiles, known in liquids.items()
        for name, value in groups.estimate(Chem.MolFromSmiles(smiles), fitted).items()
        if name in known
    ).set_axis(["property", "error"], axis=1)


def rebuild_group_contributions() -> None:
    with rdBase.BlockLogs():
        liquids = _handbook_liquids()
    names = np.array(list(liquids))
    cross_validated = pd.concat(
        _errors({s: liquids[s] for s in names[test]}, _fit({s: liquids[s] for s in names[train]}))
        for train, test in KFold(5, shuffle=True, random_state=0).split(names)
    )
    fitted = _fit(liquids)
    bundled = _errors(bundled_properties(), fitted)
    for label, errors in (("cross-validated", cross_validated), ("bundled table", bundled)):
        for name, sizes in errors["error"].abs().groupby(errors["property"]):
            rmse = float(np.sqrt(np.mean(sizes**2)))
            print(f"{name}, {label}: n {len(sizes)}, RMSE {rmse:.3g}, median {sizes.median():.3g}")
            fitted[str(name)].setdefault("error", round(rmse, 4))
    write_text(groups.COEFFICIENTS, json.dumps(fitted) + "\n")
