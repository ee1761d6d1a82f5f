"""Random molecules from rings and groups that test the limits of what counts as plain."""

import random

from rdkit import Chem, rdBase

CORES = """
c1ccccc1 c1ccncc1 c1cncnc1 c1cnccn1 c1ccnnc1 c1ncncn1 c1cscn1 c1cocn1 c1cnoc1 c1nncs1 c1ncon1
c1cc[nH]c1 c1ccc2[nH]ccc2c1 c1cnc2[nH]ccc2c1 c1ccc2ncccc2c1 c1ccc2cnccc2c1 c1ccc2ncncc2c1
c1ccc2scnc2c1 c1ccn2ccnc2c1 c1cnc2ccnn2c1 Cn1ccnc1 Cn1cccn1 Cn1cnnc1 Cn1cnc2cncnc21 Cn1ccccc1=O
Cn1cccnc1=O O=c1ccoc2ccccc12 O=c1ccc2ccccc2o1 O=C1C=CC(=O)C=C1 O=c1cccccc1 c1ccc2nc3ccccc3cc2c1
c1ccc2c(c1)[nH]c1cnccc12 c1cnc2nccnc2n1 C1CCCCC1 C1CC2CCC1C2 C1CCC=CCCC1 C1=CC=CC=CC=C1 C1CCNCC1
O=C1CCC(=O)N1 O=C1CNC(=O)N1 O=C1CN=Cc2ccccc2N1 O=C1Cc2cccnc2N1 C1Cc2cncnc2N1 CC=CC(C)CC CC=NOC
c1ccc2cccc-2cc1 c1ccc2c(c1)-c1ccccc1-2 O=S1(=O)N=Cc2ccccc2N1 C1CN=CO1 O=C1CSC=N1 c1ccsc1
c1cc2cccc3ccc(c1)c23 c1ccc2c(c1)Nc1ncccc1S2 C1Cc2ccnn2CN1 C1Cn2nccc2N1 c1ccn2nnnc2c1 O=C1OCCN1
O=C1NCc2ncccc21 O=c1ccn(C)cc1 Cn1nccc1-c1ncccn1 c1cc2sccc2cn1 c1cnc2ccc3ncccc3c2c1 O=C1C=CNCC1
"""
GROUPS = """
N NC NC(C)=O N=C(C)O C(O)=NC C(N)=O C(O)=N NC(N)=O N=C(O)NC NC(=O)OC NS(C)(=O)=O O OC C(=O)O
Nc1ccccc1 Nc1ccccn1 N=C(O)c1ccccn1 C(=O)Nc1nccs1 [N+](=O)[O-] C=O C(C)=O C#N Cl S(C)=O C(=O)NC(C)=O
C(=O)NS(C)(=O)=O /C=C/C /C=N/C [C@H](C)O [C@@H](N)C(=O)O N(C)C P(=O)(OC)OC N=NC C=NC C(C)=S N=C=S
Nc1ccncc1 Nc1ncccn1 Nc1ccn(C)n1 NC(=O)Nc1nccs1 N=O S(N)(=O)=O
"""


def decorated(count, seed):
    """SMILES in a random atom order, with random stereochemistry."""
    rng, found = random.Random(seed), []
    while len(found) < count:
        mol = Chem.MolFromSmiles(rng.choice(CORES.split()))
        for group in rng.choices(GROUPS.split(), k=rng.randint(1, 3)):
            free = [
                a.GetIdx() for a in mol.GetAtoms() if a.GetTotalNumHs() and a.GetSymbol() == "C"
            ]
            if free:
                mol = _joined(mol, rng.choice(free), group) or mol
        for atom in mol.GetAtoms():
            if atom.GetSymbol() == "C" and rng.random() < 0.5:
                atom.SetChiralTag(Chem.ChiralType.values[rng.randint(1, 2)])
        mol = Chem.MolFromSmiles(Chem.MolToSmiles(mol))
        found += Chem.MolToRandomSmilesVect(mol, 1, rng.randint(1, 2**30))
    return found


def _joined(mol, place, group):
    both = Chem.RWMol(Chem.CombineMols(mol, Chem.MolFromSmiles(f"[*:1]{group}")))
    both.GetAtomWithIdx(place).SetNumExplicitHs(0)
    both.GetAtomWithIdx(place).SetNoImplicit(False)
    both.AddBond(place, stub := both.AddAtom(Chem.Atom(0)), Chem.BondType.SINGLE)
    both.GetAtomWithIdx(stub).SetAtomMapNum(1)
    with rdBase.BlockLogs():
        return Chem.MolFromSmiles(Chem.MolToSmiles(Chem.molzip(both)))
