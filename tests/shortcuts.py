"""Work that the tests would repeat hundreds of times, and that none of them judges.

Each function takes `setattr`, or that of a `monkeypatch`.
"""

import inspect
from functools import cache, partial

from qsrr.describing import side_by_side
from qsrr.report.drawing import Picture

RENDERED, SECONDS_ALONE = Picture.rendered, side_by_side._SECONDS_ALONE


def for_every_test(patch):
    def without_layout(picture, kind):
        """All of it is still drawn. To fit the margins takes longer; `test_docs` does that."""
        picture.set_layout_engine(None)
        return RENDERED(picture, kind)

    patch(Picture, "rendered", without_layout)
    # With every core busy, a helper only adds its imports. `test_sharing_work` has helpers.
    patch(side_by_side, "_SECONDS_ALONE", 1e4)


def short_searches(patch):
    """Every step runs, in fewer rounds. Other tests judge the results."""
    from qsrr.elution import optimiser
    from qsrr.learn import selected
    from qsrr.workflows.separation import maps, searching

    patch(selected, "_MOST_MEMBERS", 12)
    patch(selected, "GeneticSelector", partial(selected.GeneticSelector, n_generations=2))
    patch(selected, "NetworkEnsemble", partial(selected.NetworkEnsemble, max_epochs=10))
    patch(optimiser, "_PEAKS_IN_A_GRID", 20_000)
    patch(searching, "_ROBUST_SCENARIOS", 9)
    patch(maps, "_MOST_PIXELS", 30)


def quick_sessions(patch):
    """At each load of the page, Shiny reads its callers' source for telemetry, which is off."""
    from shiny import reactive

    patch(reactive.Value, "_try_infer_name", lambda _: None)
    lines_of, whole = cache(inspect.getsourcelines), inspect.getsourcelines
    patch(
        inspect,
        "getsourcelines",
        lambda one: lines_of(one.__code__) if inspect.isfunction(one) else whole(one),
    )
