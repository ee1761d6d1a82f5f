"""What the tests of instruments' files share: two traces, and short ways to read a file."""

from importlib.util import find_spec
from pathlib import Path

import pytest
from instrument_files import trace

import qsrr
from qsrr.tables.instruments.reading import channels_of, read_chromatogram
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.peaks import find_peaks

TIMES, OTHERS, HERE = [1.2, 2.6], [1.9], Path()
CLOCK, SIGNAL = trace(TIMES)
OTHER_SIGNAL = trace(OTHERS, last=TIMES[-1])[1]
needs_recent_rainbow = pytest.mark.skipif(
    not find_spec("rainbow.agilent.openlab"), reason="Python 3.14 has an older rainbow"
)


def peaks_in(path, channel=None, **options):
    return find_peaks(read_chromatogram(path, TableOptions(**options), channel), 0.01).peaks


def times_in(path, channel=None, **options):
    return peaks_in(path, channel, **options)["rt_min"].round(2).tolist()


def names_in(path):
    return [one.name for one in channels_of(path, TableOptions())]


def saved(content, name="run.txt"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def refusal(path, channel=None):
    with pytest.raises(qsrr.QsrrError) as caught:
        peaks_in(path, channel)
    assert Path(path).name in str(caught.value)
    return str(caught.value)
