"""Draw a structure."""

from rdkit import Chem


def structure_svg(smiles: str) -> bytes:
    try:
        from rdkit.Chem.Draw import rdMolDraw2D
    except ImportError:  # it needs X11 libraries, which bare Linux servers lack
        return b'<svg xmlns="http://www.w3.org/2000/svg" width="240" height="1"/>'
    drawer = rdMolDraw2D.MolDraw2DSVG(240, 170)
    rdMolDraw2D.PrepareAndDrawMolecule(drawer, Chem.MolFromSmiles(smiles))
    drawer.FinishDrawing()
    return drawer.GetDrawingText().encode("latin-1", "replace")


class Depict:
    """A task for the workers; an item is a standardised SMILES."""

    def prepare(self) -> None:
        pass

    def __call__(self, item: str) -> bytes:
        return structure_svg(item)
