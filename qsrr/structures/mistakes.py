"""Say what is wrong with a text that RDKit could not read. Sound structures never come here."""

import re
from collections.abc import Iterator

from rdkit import Chem

_TABLE = Chem.GetPeriodicTable()
_SYMBOLS = {_TABLE.GetElementSymbol(number) for number in range(1, 119)}
_ATOM = r"Cl|Br|[BCNOPSFIbcnops*]"
_TOKEN = re.compile(rf"\[[^\[\]]*\]|{_ATOM}|%\d\d|%\(\d+\)|.", re.S)
_AROMATIC = {*"bcnops", "se", "te", "as"}
_BONDS = {*"-=#$:/\\~"}
_GROUP = re.compile(r"Me|Et|i?Pr|t?Bu|Ph|Bn|Bz|Ac|Ts|Boc|Fmoc|Cbz|TMS|Ar|R\d?")
_OTHER_KINDS = (
    (r"(InChIKey=)?[A-Z]{14}(-[A-Z]{10}-[A-Z])?", "it is an InChIKey"),
    (r"(CAS[ :-]*)?\d{2,7}-\d\d-\d", "it is a CAS number"),
    (r"[+-]?[\d.,]+", "it is a number"),
    (r"#(N/A|NAME\?|REF!|VALUE!|DIV/0!)", "it is a spreadsheet's error value"),
    (r"(?i:inchi=.*)|1S?/[A-Z].*", "an InChI must begin with 'InChI=', in these capitals"),
    (r"[A-Za-z]{2,10}[:_-]?\d{4,}", "it looks like a database's identifier"),
    (r"([A-Z][a-z]?\d*)*H\d+([A-Z][a-z]?\d*)*", "it looks like a molecular or condensed formula"),
)
_LIKE_A_NAME = "it looks like a name, and not like a structure"


def other_kind(text: str) -> str:
    """What the text is, if it was never meant for a SMILES; else empty.

    >>> other_kind("58-08-2"), other_kind("C1CC")
    ('it is a CAS number', '')
    """
    for pattern, kind in _OTHER_KINDS:
        if len(text) < 200 and re.fullmatch(pattern, text):
            return kind
    bare = re.sub(r"\[[^\]]*\]", "", text)
    foreign = re.sub(rf"{_GROUP.pattern}|Na|Si|{_ATOM}|H|[\W\d_]", "", bare)
    return _LIKE_A_NAME if len(foreign) > 1 and not re.search("[=#@]", text) else ""


def mistake_with_spaces(text: str) -> str:
    first = text.split()[0]
    if len(first) > 1 and Chem.MolFromSmiles(first) and other_kind(text[len(first) :].strip()):
        return "if a name follows the SMILES, give it a column of its own"
    return other_kind(text) or f"remove it after '{first[-12:]}'"


def foreign_character(text: str) -> str:
    position, letter = next((n, one) for n, one in enumerate(text, 1) if not one.isascii())
    shown = f"'{letter}'" if letter.isprintable() else "an invisible one"
    return other_kind(text) or f"character {position} is {shown}"


def spelling_mistake(text: str) -> str:
    """The first thing that breaks the grammar of SMILES; empty if none is found.

    >>> spelling_mistake("c1ccccc")
    'ring 1, which opens at character 2, is never closed'
    """
    return other_kind(text) or next(_mistakes(text), "")


def _mistakes(text: str) -> Iterator[str]:
    branches: list[int] = []
    rings: dict[str, tuple[int, int]] = {}
    last, atoms = ".", 0
    for match in _TOKEN.finditer(text):
        token, position = match[0], match.start() + 1
        at, wants_atom = f"at character {position}", last in _BONDS or last in "(."
        if re.fullmatch(rf"\[.*\]|{_ATOM}", token):
            yield from _bracket_mistakes(token, at)
            atoms += 1
        elif token == "(":
            if wants_atom:
                yield f"the bracket '(' {at} follows no atom"
            branches.append(position)
        elif token == ")":
            if not branches:
                yield f"the bracket ')' {at} was never opened"
            if wants_atom:
                yield f"an atom is missing before the bracket ')' {at}"
            del branches[-1:]
        elif token in _BONDS or token == ".":
            if wants_atom and (last != "(" or token == "."):
                yield f"an atom is missing before the '{token}' {at}"
        elif token[-1].isdigit() or len(token) > 1:
            if last in "(.":
                yield f"the ring number {token} {at} follows no atom"
            if token not in rings:
                rings[token] = position, atoms
            elif atoms - rings.pop(token)[1] < 2:
                yield f"ring {token}, which closes {at}, has fewer than three atoms"
        else:
            yield _stray(text, match.start())
        last = token
    for position in branches:
        yield f"the bracket '(' at character {position} is never closed"
    for number, (position, _) in rings.items():
        yield f"ring {number}, which opens at character {position}, is never closed"
    if last in _BONDS or last == ".":
        yield f"an atom is missing after the last '{last}'"


def _bracket_mistakes(token: str, at: str) -> Iterator[str]:
    if not token.startswith("[") or Chem.MolFromSmiles(token, sanitize=False):
        return
    symbol = re.match(r"\[\d*([A-Za-z][a-z]*)", token)
    if symbol and symbol[1] not in _SYMBOLS and symbol[1] not in _AROMATIC:
        yield f"'{symbol[1]}' {at} is an unknown element"
    yield f"'{token[:20]}' {at} is no atom; write one like [NH4+], [O-] or [13CH3]"


def _stray(text: str, start: int) -> str:
    """For a character that SMILES does not have outside square brackets."""
    letter, at = text[start], f"at character {start + 1}"
    if letter in "[]":
        return f"the bracket '{letter}' {at} " + (
            "is never closed" if letter == "[" else "was never opened"
        )
    first = start - (letter.islower() and text[start - 1 : start].isupper())
    if group := _GROUP.match(text, first):
        return f"'{group[0]}' at character {first + 1} abbreviates a group; write out its atoms"
    if letter == "H":
        return f"'H' {at} is outside square brackets; leave hydrogens out, or write them like [nH]"
    for symbol in (text[first : first + 2], letter):
        if symbol in _SYMBOLS:
            return f"the element {symbol} at character {first + 1} needs brackets: [{symbol}]"
    if text[max(start - 1, 0) : start + 1] in ("CL", "BR", "cl", "br"):
        return f"chlorine and bromine are written Cl and Br; see character {start}"
    if letter in "+@":
        return f"'{letter}' {at} belongs inside square brackets, as in [N+] or [C@H]"
    if letter.isalpha():
        return f"'{letter}' {at} is an unknown element"
    return f"'{letter}' {at} has no meaning in a SMILES"


def impossible_chemistry(mol: Chem.Mol) -> str:
    """For a molecule that was read without checks. Atoms are counted from the left."""
    for problem in Chem.DetectChemistryProblems(mol):
        kind = problem.GetType()
        if kind == "AtomValenceException":
            atom = mol.GetAtomWithIdx(problem.GetAtomIdx())
            bonds = sum(bond.GetValenceContrib(atom) for bond in atom.GetBonds())
            count = int(bonds) + atom.GetNumExplicitHs()
            is_onium = (atom.GetSymbol(), count) in (("N", 4), ("O", 3))
            advice = "; is its + charge missing?" * (is_onium and not atom.GetFormalCharge())
            return f"an atom has too many bonds: {_named(atom)} has {count}{advice}"
        if kind == "KekulizeException":
            numbers = [index + 1 for index in problem.GetAtomIndices()]
            return (
                "an aromatic ring has no Kekule form (is an [nH] missing?): single and double "
                f"bonds cannot alternate among atoms {min(numbers)} to {max(numbers)} from the left"
            )
        if kind == "AtomKekulizeException":
            atom = mol.GetAtomWithIdx(problem.GetAtomIdx())
            return f"an atom outside a ring is marked aromatic: write {_named(atom)} as a capital"
    return "invalid chemistry"


def _named(atom: Chem.Atom) -> str:
    return f"the {atom.GetSymbol()} that is atom {atom.GetIdx() + 1} from the left"
