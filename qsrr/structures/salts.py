"""Find the analyte among the fragments of a salt or solvate."""

from functools import cache

from rdkit import Chem

from qsrr.errors import RowError

_SOLVENTS = "CO CCO CC(C)O CC(C)=O CC#N CS(C)=O CN(C)C=O CCOC(C)=O ClCCl ClC(Cl)Cl C1COCCO1"
_SALT_ONLY_ACIDS = (
    "O=C(O)O O=CO CC(=O)O OC(=O)C(F)(F)F CS(=O)(=O)O CCS(=O)(=O)O OCCS(=O)(=O)O COS(=O)(=O)O "
    "CCOS(=O)(=O)O OS(=O)(=O)C(F)(F)F OS(=O)(=O)c1ccccc1 Cc1ccc(cc1)S(=O)(=O)O N#CS "
    "OS(=O)(=O)CCS(=O)(=O)O OS(=O)(=O)c1ccc2ccccc2c1 CC1(C)C2CCC1(CS(=O)(=O)O)C(=O)C2 "
    "OS(=O)(=O)c1cccc2c1cccc2S(=O)(=O)O Oc1c(cc(cc1[N+](=O)[O-])[N+](=O)[O-])[N+](=O)[O-]"
)
_SALT_ONLY_BASES = "CCNCC CCN(CC)CC CC(C)(C)N NC1CCCCC1 C1CCC(CC1)NC1CCCCC1 NCCN CC(C)N"
_ACIDS = (
    "OC(=O)C(=O)O OC(=O)CC(=O)O OC(=O)CCC(=O)O OC(=O)C=CC(=O)O OC(=O)CC(O)C(=O)O CC(O)C(=O)O "
    "OC(=O)C(O)C(O)C(=O)O OC(=O)CC(O)(CC(=O)O)C(=O)O OCC(O)C(O)C(O)C(O)C(=O)O OC(=O)c1ccccc1 "
    "OC(=O)c1ccccc1O OC(=O)CCCCC(=O)O OC(=O)c1ccc2ccccc2c1O CCC(=O)O OCC(=O)O "
    "OC(=O)c1cc2ccccc2c(Cc2c(O)c(cc3ccccc23)C(=O)O)c1O"
)
_BASES = "NCCO OCCNCCO OCCN(CCO)CCO NC(CO)(CO)CO CNCC(O)C(O)C(O)C(O)CO C[N+](C)(C)CCO C1CNCCN1"

# From least to most likely to be the analyte. Inorganic fragments rank below all of them.
_TIERS = (_SOLVENTS, _SALT_ONLY_ACIDS, _SALT_ONLY_BASES, _ACIDS, _BASES)
_CARBON = Chem.MolFromSmarts("[#6]")


@cache
def _tier_of_partner() -> dict[str, int]:
    return {
        Chem.CanonSmiles(smiles): tier
        for tier, listed in enumerate(_TIERS)
        for smiles in listed.split()
    }


def _tier(fragment: Chem.Mol) -> int:
    if not fragment.HasSubstructMatch(_CARBON):
        return -1
    return _tier_of_partner().get(Chem.MolToSmiles(fragment, isomericSmiles=False), len(_TIERS))


def split_analyte(mol: Chem.Mol) -> tuple[Chem.Mol, list[str]]:
    """Return the analyte of a neutralised salt, and the SMILES of what was removed.

    Size is no guide (ethanolamine tosylate), so fragments are ranked by how often they serve
    as a counter-ion or solvent. A tie for the top rank is a mixture, and is refused.
    """
    fragments = {Chem.MolToSmiles(part): part for part in Chem.GetMolFrags(mol, asMols=True)}
    tiers = {smiles: _tier(part) for smiles, part in fragments.items()}
    top = max(tiers.values())
    analytes = [smiles for smiles, tier in tiers.items() if tier == top]
    if len(analytes) > 1:
        raise RowError("more than one compound in the structure; give each its own row")
    return fragments[analytes[0]], sorted(set(fragments) - set(analytes))
