"""The records that a model folder may hold. Nothing else can be built from one."""

from importlib import import_module

# Each record's tag in the file, and its class. A tag never changes, whatever the class is called.
# A field is stored under its own name, or under the `stored_as` of its metadata.
CLASSES = {
    "Axis": "qsrr.units.Axis",
    "Program": "qsrr.elution.programs.Program",
    "LinearSolventStrength": "qsrr.elution.laws.LinearSolventStrength",
    "Adsorption": "qsrr.elution.laws.Adsorption",
    "ScottKucera": "qsrr.elution.laws.ScottKucera",
    "Quadratic": "qsrr.elution.laws.Quadratic",
    "LogQuadratic": "qsrr.elution.laws.LogQuadratic",
    "LogCubic": "qsrr.elution.laws.LogCubic",
    "Mixed": "qsrr.elution.laws.Mixed",
    "NeueKuss": "qsrr.elution.laws.NeueKuss",
    "Spline": "qsrr.elution.knot_laws.Spline",
    "Pchip": "qsrr.elution.knot_laws.Pchip",
    "Method": "qsrr.method.description.Method",
    "Column": "qsrr.method.column.Column",
    "Eluent": "qsrr.method.eluent.Eluent",
    "Features": "qsrr.describing.features.Features",
    "Constants": "qsrr.theory.charges.Constants",
    "Scaler": "qsrr.learn.scaling.Scaler",
    "Neighbourhood": "qsrr.learn.domain.Neighbourhood",
    "Difficulty": "qsrr.learn.intervals.Difficulty",
    "ErrorQuantiles": "qsrr.learn.intervals.ErrorQuantiles",
    "Correction": "qsrr.learn.correction.Correction",
    "Prior": "qsrr.learn.correction.Prior",
    "Linear": "qsrr.learn.predictors.Linear",
    "Networks": "qsrr.learn.predictors.Networks",
    "Trees": "qsrr.learn.predictors.Trees",
    "KernelSum": "qsrr.learn.predictors.KernelSum",
    "Sum": "qsrr.learn.predictors.Sum",
    "SideBySide": "qsrr.learn.predictors.SideBySide",
    "Blend": "qsrr.learn.predictors.Blend",
    "Curve": "qsrr.sources.curves.Curve",
    "LawGroup": "qsrr.sources.estimates.LawGroup",
    "RetentionModel": "qsrr.sources.learned.model.LearnedModel",
    "Domain": "qsrr.sources.learned.model.Domain",
    "Probes": "qsrr.sources.learned.model.Probes",
    "CalibratedModel": "qsrr.sources.calibrated.model.CalibratedModel",
    "AprioriModel": "qsrr.sources.charges.model.AprioriModel",
    "EquationModel": "qsrr.sources.koppel_palm.model.EquationModel",
    "PropertySources": "qsrr.sources.koppel_palm.model.PropertySources",
    "ScoutingModel": "qsrr.sources.fitted.model.FittedModel",
    "FittedCompound": "qsrr.sources.fitted.model.FittedCompound",
    "WithFallback": "qsrr.sources.fitted.model.WithFallback",
    "ScoutedModel": "qsrr.sources.across_conditions.model.AcrossConditionsModel",
    "LawPrior": "qsrr.sources.across_conditions.prior.LawPrior",
    "Observations": "qsrr.sources.across_conditions.belief.Observations",
    "Shift": "qsrr.sources.across_conditions.shift.Shift",
    "Spread": "qsrr.sources.across_conditions.groups.Spread",
    "UniversalModel": "qsrr.sources.any_method.model.AnyMethodModel",
    "LawNetwork": "qsrr.sources.any_method.network.LawNetwork",
    "ErrorModel": "qsrr.sources.any_method.errors.ErrorModel",
    "ErrorSizes": "qsrr.sources.any_method.errors.ErrorSizes",
    "Evidence": "qsrr.runs.record.MeasuredRuns",
    "Posterior": "qsrr.sources.any_method.posterior.Posterior",
    "OwnErrors": "qsrr.sources.any_method.posterior.OwnErrors",
    "SecondOpinion": "qsrr.sources.any_method.blending.LearnerBlend",
}
_TAGS = {path: tag for tag, path in CLASSES.items()}


def tag_of(kind: type) -> str:
    return _TAGS[f"{kind.__module__}.{kind.__name__}"]


def class_of(tag: str) -> type:
    module, _, name = CLASSES[tag].rpartition(".")
    kind: type = getattr(import_module(module), name)
    return kind
