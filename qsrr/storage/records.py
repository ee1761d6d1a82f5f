"""The records that a model folder may hold. Nothing else can be built from one."""

from qsrr.describing.features import Features
from qsrr.elution.catalogue import LAWS
from qsrr.elution.programs import Program
from qsrr.learn import predictors
from qsrr.learn.correction import Correction, Prior
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import Difficulty, ErrorQuantiles
from qsrr.learn.scaling import Scaler
from qsrr.method.column import Column
from qsrr.method.description import Method
from qsrr.method.eluent import Eluent
from qsrr.sources.calibrated.model import CalibratedModel
from qsrr.sources.charges.model import AprioriModel
from qsrr.sources.curves import Curve
from qsrr.sources.estimates import LawGroup
from qsrr.sources.fitted.model import FittedCompound, ScoutingModel, WithFallback
from qsrr.sources.koppel_palm.model import EquationModel, PropertySources
from qsrr.sources.learned.model import Domain, Probes, RetentionModel
from qsrr.sources.scouted.belief import Observations
from qsrr.sources.scouted.groups import Spread
from qsrr.sources.scouted.model import ScoutedModel
from qsrr.sources.scouted.prior import LawPrior
from qsrr.sources.universal.errors import ErrorModel, ErrorSizes
from qsrr.sources.universal.evidence import Evidence, Posterior
from qsrr.sources.universal.model import UniversalModel
from qsrr.sources.universal.network import LawNetwork
from qsrr.sources.universal.second_opinion import SecondOpinion
from qsrr.theory.charges import Constants
from qsrr.units import Axis

# The names of these classes and of their fields are the model format. A rename needs a new
# format version and a migration; a new field needs a default.
STORED = (
    *(Column, Eluent, Program),
    *(RetentionModel, CalibratedModel, ScoutingModel, WithFallback, AprioriModel),
    *(EquationModel, Axis, Method, Features, Scaler, Curve, Neighbourhood, Difficulty),
    *(ErrorQuantiles, Domain, Probes, Correction, Prior, FittedCompound, LawGroup, Constants),
    *(PropertySources, predictors.Linear, predictors.Networks, predictors.Trees),
    *(predictors.KernelSum, predictors.Sum, predictors.SideBySide, predictors.Blend),
    *(UniversalModel, LawNetwork, ErrorModel, ErrorSizes, Evidence, Posterior, SecondOpinion),
    *(ScoutedModel, LawPrior, Observations, Spread),
    *LAWS.values(),
)
