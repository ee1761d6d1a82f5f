import random

import pytest
from synthetic import STRUCTURES

from qsrr.errors import RowError
from qsrr.structures.parse import parse_structure

UNREAD, IMPOSSIBLE = "not a SMILES or InChI: ", "impossible structure: "


def reason(text):
    try:
        parse_structure(text)
    except RowError as error:
        return str(error)
    return ""


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        ("Cc1ccccc", UNREAD, "ring 1, which opens at character 3, is never closed"),
        ("CC(=OCC", UNREAD, "'(' at character 3 is never closed"),
        ("CC=O)O", UNREAD, "')' at character 5 was never opened"),
        ("C[NH3+", UNREAD, "'[' at character 2 is never closed"),
        ("CC[Xx]", UNREAD, "'Xx' at character 3 is an unknown element"),
        ("CCXC", UNREAD, "'X' at character 3 is an unknown element"),
        ("CC(=O)ONa", UNREAD, "needs brackets: [Na]"),
        ("c1ccccc1OMe", UNREAD, "'Me' at character 10 abbreviates a group"),
        ("CCCL", UNREAD, "written Cl and Br"),
        ("CC(=O)OH", UNREAD, "leave hydrogens out"),
        ("CC=", UNREAD, "an atom is missing"),
        *((name, UNREAD, "a name") for name in ("caffeine", "Phenol", "2,4-dichlorophenol", "DDT")),
        ("C8H10N4O2", UNREAD, "formula"),
        ("58-08-2", UNREAD, "CAS number"),
        ("RYYVLZVUVIJVGH-UHFFFAOYSA-N", UNREAD, "InChIKey"),
        ("HMDB0001847", UNREAD, "identifier"),
        ("1S/CH4/h1H4", UNREAD, "must begin with 'InChI='"),
        ("benzoic acid", "structure has a space inside", "a name"),
        ("CCO ethanol", "structure has a space inside", "a column of its own"),
        ("CC(=O)[O–]", "structure has a character that is not ASCII", "character 9 is '–'"),
        ("CC(C)(C)(C)C", IMPOSSIBLE, "too many bonds: the C that is atom 2 from the left has 5"),
        ("CN(C)(C)C", IMPOSSIBLE, "is its + charge missing?"),
        ("Cc1ccnc1", IMPOSSIBLE, "cannot alternate among atoms 2 to 6"),
        ("CCo", IMPOSSIBLE, "marked aromatic"),
    ],
)
def test_each_mistake_has_its_own_reason(text, start, cause):
    assert reason(text).startswith(start)
    assert cause in reason(text)


def test_nearly_every_slip_of_one_character_is_explained():
    draw, reasons = random.Random(0), []
    for smiles in draw.choices(list(STRUCTURES), k=600):
        at, letter = draw.randrange(len(smiles)), draw.choice(["", "", *"()[]=#1%HXa+@./"])
        reasons.append(reason(smiles[:at] + letter + smiles[at + 1 :]))
    assert sum(map(bool, reasons)) > 300
    assert reasons.count(UNREAD.removesuffix(": ")) <= 6
