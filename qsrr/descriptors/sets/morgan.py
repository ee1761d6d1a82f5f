"""Morgan count fingerprints, with chirality."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from rdkit.Chem import rdFingerprintGenerator

from qsrr.descriptors.sets.base import Calculator, DescriptorSet

_SIZE = 2048
_RADIUS = 2


class MorganCounts(DescriptorSet):
    is_cached = False

    @cached_property
    def meanings(self) -> dict[str, str]:
        text = f"count of atom environments of up to {_RADIUS} bonds that hash to this number"
        return dict.fromkeys(map(str, range(_SIZE)), text)

    def calculator(self, names: Sequence[str]) -> Calculator:
        generator = rdFingerprintGenerator.GetMorganGenerator(
            radius=_RADIUS, fpSize=_SIZE, includeChirality=True
        )
        bits = np.array(names, dtype=int)
        return lambda molecule: generator.GetCountFingerprintAsNumPy(molecule.mol)[bits]
