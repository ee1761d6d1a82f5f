"""The measured values in a table of predictions, which are the model's and not the table's."""

import re
from collections.abc import Sequence

_MEASURED = re.compile(r"(model_)*measured_(rt_min|logk|ri)")


def measured_by_a_model(headers: Sequence[str]) -> set[str]:
    """`predict` puts them straight after its intervals. A user's column of that name comes before.

    >>> measured_by_a_model(["measured_ri", "pred_rt_min_hi", "measured_rt_min", "in_domain"])
    {'measured_rt_min'}
    """
    found, follows = set(), False
    for header in headers if "in_domain" in headers else ():
        if follows and _MEASURED.fullmatch(header):
            found.add(header)
        else:
            follows = header.startswith("pred_") and header.endswith("_hi")
    return found
