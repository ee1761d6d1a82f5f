"""Rebuild the bundled encoder, models and property estimates from public data."""

import argparse
import logging
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from qsrr.files import atomic_file
from qsrr.locations import BUNDLED_MODELS
from qsrr.pretraining.bundled import rebuild_rp, rebuild_rp_c18, rebuild_smrt
from qsrr.pretraining.corpus import load_corpus
from qsrr.pretraining.encoder import Lessons, Settings, TrainingSet, encoder_file, train_member
from qsrr.pretraining.joint import JointSet, JointSettings, load_material
from qsrr.pretraining.law_prior import rebuild_law_prior
from qsrr.pretraining.properties import rebuild_group_contributions

_MEMBERS = 2
_PARTS = ("encoder", "models", "properties", "encoder-2", "rp", "law-prior")


def rebuild_encoder(name: str, lessons: Lessons, settings: Settings, work: Path, seed: int) -> None:
    with ProcessPoolExecutor(_MEMBERS, mp_context=get_context("spawn")) as pool:
        members = [
            pool.submit(train_member, lessons, settings, seed + i, work / f"{name}-{i}.pt")
            for i in range(_MEMBERS)
        ]
        networks = [member.result() for member in members]
    with atomic_file(BUNDLED_MODELS / f"{name}.safetensors") as scratch:
        scratch.write_bytes(encoder_file(networks, lessons, settings))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m qsrr.pretraining", description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/public"), metavar="DIR")
    parser.add_argument(
        "--work",
        type=Path,
        default=Path("build/pretraining"),
        metavar="DIR",
        help="checkpoints; a stopped run goes on from them",
    )
    parser.add_argument("--only", choices=_PARTS, nargs="+", default=_PARTS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    if "encoder" in options.only:
        first = TrainingSet(load_corpus(options.data, options.work))
        rebuild_encoder("encoder-1", first, Settings(), options.work, options.seed)
    if "models" in options.only:
        rebuild_rp_c18(options.data, options.seed)
        rebuild_smrt(load_corpus(options.data, options.work))
    if "properties" in options.only:
        rebuild_group_contributions()
    if "encoder-2" in options.only:
        second = JointSet(load_material(options.data, options.work))
        rebuild_encoder("encoder-2", second, JointSettings(), options.work, options.seed)
    if "rp" in options.only:
        rebuild_rp(load_material(options.data, options.work), options.seed)
    if "law-prior" in options.only:
        rebuild_law_prior(options.data, options.seed)


if __name__ == "__main__":
    main()
