"""The descriptor sets that are computed molecule by molecule, a module for each."""

from qsrr.descriptors.sets.base import DescriptorSet
from qsrr.descriptors.sets.mordred_sets import Mordred2D, Mordred3D
from qsrr.descriptors.sets.morgan import MorganCounts
from qsrr.descriptors.sets.rdkit_sets import Rdkit2D, Rdkit3D
from qsrr.descriptors.sets.stereo import RelativeStereo
from qsrr.descriptors.sets.theory_sets import GeneralizedCharges, KoppelPalmTerms

SETS: dict[str, DescriptorSet] = {
    "rdkit": Rdkit2D(),
    "mordred": Mordred2D(),
    "rdkit3d": Rdkit3D(),
    "mordred3d": Mordred3D(),
    "morgan": MorganCounts(),
    "stereo": RelativeStereo(),
    "charges": GeneralizedCharges(),
    "koppel-palm": KoppelPalmTerms(),
}
