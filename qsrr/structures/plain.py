"""Tell the many structures whose tautomer is beyond doubt, and which so need no InChI.

Whatever passes must come out as from the whole standardisation: `benchmarks/standardising.py`
checks that. In doubt a structure is not plain, which only costs time.
"""

import re
import warnings
from functools import reduce

from rdkit import Chem

from qsrr.structures.charges import CHARGED
from qsrr.structures.faces import tagged_atoms
from qsrr.structures.parse import STEREO_MARK
from qsrr.structures.tautomers import SHIFT_PATTERNS, with_amides

with warnings.catch_warnings(action="ignore"):  # an older RDKit remarks on its own converters
    from rdkit.Chem.rdfiltercatalog import FilterMatcherBase, FilterMatchOps, SmartsMatcher

_SPELLING = re.compile(r"(?:[CNOSPFIcnos0-9=#()/\\%-]|Cl|Br|\[(?:nH|C@@?H?|N\+|O-)\])+")
_NITRO = Chem.MolFromSmarts("[#6][N+X3](=O)[O-X1]")
_DONOR = Chem.MolFromSmarts("[#7,#8,#16;!H0]")
# The first atom has hydrogens that stay where they are, or come back there.
_SETTLED_DONORS = [
    Chem.MolFromSmarts(pattern)
    for pattern in (
        "[NX3;!$(N~[#7,#8,#15]);!$(N[C;!X4;!$(C=O)]);!$(N[S;!$(S(=O)=O)]);!$(N(c:n)c:n)]",
        "[OX2;$(O[CX4]),$(Oc1ccccc1),$(OC(=O)[#6])]",
        "[nX3;$(n1cccc1);!$(n:a:n);!$(n:a:a:n);!$(n:a:a:a:n);!$(n:a:a:a:a:n);!$(n:a=*);!$(n:a:a:a=*)]",
    )
]


def _matcher(pattern: str | Chem.Mol) -> FilterMatcherBase:
    return SmartsMatcher(Chem.MolFromSmarts(pattern) if isinstance(pattern, str) else pattern)


def _any_of(*patterns: str | Chem.Mol) -> FilterMatcherBase:
    return reduce(FilterMatchOps.Or, map(_matcher, patterns))


def _given(first: str, *patterns: str | Chem.Mol) -> FilterMatcherBase:
    """The patterns are tried only where the first is found."""
    return FilterMatchOps.And(_matcher(first), _any_of(*patterns))


_FROM_RINGS = [one for one in SHIFT_PATTERNS if one.GetAtomWithIdx(0).GetIsAromatic()]
_UNSETTLED = reduce(  # one call tries them all
    FilterMatchOps.Or,
    (
        _any_of(
            *(one for one in SHIFT_PATTERNS if one not in _FROM_RINGS),
            "[#15,#16]=[#6,#7;!$([#6X3,#6X2]=[SX1])]",
            "[#15,#16,#17,#35,#53;!X1;!$([#16X2]);!$([S;X3,X4;H0]=O);!$([PX4;H0]=O)]",
            "[a;!r5;!r6]",
        ),
        _given("[nH1]", *_FROM_RINGS),
        # Their double bonds can move round the ring.
        _given("*=@*", "*=@*-@*=@*-@*=@*", "*=@*-@[r4]=@*", "*=@*=@*"),
        _given(
            "[!#6;!H0]-a",
            "[NH1]-@c:[nX2]",  # no shift would bring its hydrogen back
            "[NH1]-@c:a:a:[nX2]",
            "[!#6;!H0]-a:a=[#7,#8,#16]",
            "[!#6;!H0]-a:a:a=[#7,#8,#16]",
        ),
        # InChI may take an amine's hydrogen on to the next ring, and no shift reaches that far.
        # A lone benzene ring leads to none.
        _given(
            "[N;!H0]-[a;!$(c1[cR1][cR1][cR1][cR1][cR1]1)]",
            "[nX2]:[aR2;$(*(:[nX2]):[nX2]),$(*:a:[nX2]),$(*:a:a:[nX2])]",
        ),
    ),
)
_EVERY = 1000


def is_plainly_spelt(text: str) -> bool:
    """One neutral molecule of the usual elements, with no labels."""
    return _SPELLING.fullmatch(text) is not None


def plain_form(mol: Chem.Mol, text: str) -> Chem.Mol | None:
    """`mol` itself, or a copy with its imidic acids as amides; None if it is not plain."""
    if mol.HasSubstructMatch(CHARGED):
        charged, nitro = (mol.GetSubstructMatches(one) for one in (CHARGED, _NITRO))
        if len(charged) != 2 * len(nitro):
            return None
    plain = with_amides(mol)
    if _UNSETTLED.HasMatch(plain):
        return None
    donors = set(plain.GetSubstructMatches(_DONOR, maxMatches=_EVERY))
    for pattern in _SETTLED_DONORS:
        if donors:
            donors -= set(plain.GetSubstructMatches(pattern, maxMatches=_EVERY))
    if donors:
        return None
    if plain is not mol and STEREO_MARK.search(text):
        Chem.AssignStereochemistry(plain, cleanIt=True, force=True)
    centres = text.count("[C@")  # InChI may respell one that is neither R nor S
    if centres and sum(atom.HasProp("_CIPCode") for atom in tagged_atoms(plain)) != centres:
        return None
    return plain
