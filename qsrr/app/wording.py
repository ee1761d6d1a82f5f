"""Messages and headers are written for the commands. Here they get the words of the pages."""

import re

_FIELDS = {
    **{
        f"--{role}-column": f"“{role.capitalize()}” under Columns"
        for role in ("structure", "name", "retention")
    },
    "--strength-column": "“Composition” under Columns",
    "--t0-column": "“Hold-up time” under Columns",
    "--retention-kind": "“Retention unit”",
    "--strength-unit": "“Composition unit”",
    "--sheet": "“Sheet”",
    "--encoding": "“Encoding”",
    "--where": "“Only rows with”",
    "--pool": "“Ignore differences in”",
    "--t0": "“Hold-up time”",
    "--dwell": "the method's dwell time",
    "--method": "method",
    "--max-time": "“Longest”",
    "--prominence": "“Smallest peak”",
    "--channel": "“Channel or sample”",
    "--law": "“Retention model”",
    "--resolution": "“Goal”",
    "--objective": "“Look for”",
    "--vary": "“Vary”",
    "--choose": "“How many”",
    "--from": "“Old method”",
    "--to": "“New method”",
    "--standards": "“Standards”",
    "--descriptors": "descriptors",
    "--split": "“Split”",
    "--terms": "“Or these terms”",
    "--exclude": "“Leave out”",
    "--target": "“Column with the retention”",
    "--modifier": "“Modifier”",
    "--at": "the isocratic composition",
}
_PHRASES = {
    r"give --t0, in minutes; or in the method t0_min, or": "give “Hold-up time”, or",
    r"--choose \d+ picks": "“Choose standards” picks",
    r"with --from and --to": "under “Methods”",
    r"with --standards": "under “Standards”",
    r"--objective resolution": "Looking for the highest Rs",
    r"No --at or --gradient:": "No composition or program is given:",
    r"give one method: --method FILE.*": "give the method a program",
    r"--prominence to (\d*\.?\d+(?:e-\d+)?)": lambda m: f"--prominence to {100 * float(m[1]):g} %",
    r"argument (--[a-z0-9-]+): invalid \w+ value:": r"\1 takes a number, not",
    r"argument (--[a-z0-9-]+):": r"\1:",
    r"; see `qsrr [\w -]+`": "",
    r"see it with `qsrr ui`": "“Run in MLflow” shows it",
    r"`qsrr fit`": "Scouting runs",
    r"`qsrr (train|calibrate|predict|compare)`": lambda m: f"the {m[1].capitalize()} page",
    r"\[([ab])\]": lambda m: f"eluent {m[1].upper()}",
    r"\[column\]": "the column",
    r"state mode in the method file": "choose “Mode” on the Method page",
    r"flow_ml_min is (\S+), but program starts at (\S+);": (
        r"flow_ml_min is \1 mL/min, but the program starts at \2 mL/min;"
    ),
    r"--channel or --where": "--channel",
    r"(give )?--law lss": lambda m: "choose " * bool(m[1]) + "the linear solvent strength model",
    r"with --channel or in the column `channel` of a table of runs": "under --channel",
    r"qsrr-app/(method|trial|optimum-start)\.toml": "the method",
}
_KEYS = {
    "flow_ml_min": "“Flow”",
    "temperature_c": "“Temperature”",
    "dwell_ml": "“Dwell volume”",
    "dwell_min": "“Dwell time”",
    "t0_min": "“Hold-up time”",
    "injection_delay_min": "“Injection delay”",
    "length_mm": "“Length”",
    "diameter_mm": "“Diameter”",
    "particle_um": "“Particles”",
    "gradient_time": "the gradient time",
    "rt_min": "minutes",
    "rt_s": "seconds",
    "ln_k": "ln k",
    "logk": "log k",
    "percent_b": "%B",
    "ph": "pH",
}
_HEADERS = {
    "name": "Name",
    "law": "Equation",
    "smiles": "SMILES",
    "standard_smiles": "Standardised SMILES",
    "in_domain": "In applicability domain",
    "logk": "log k",
    "ln_k": "ln k",
    "k": "k",
    "rt": "time",
    "ri": "index",
    "t0": "hold-up time",
    "ph": "pH",
    "phi": "φ",
    "percent_b": "%B",
    "percent": "%",
    "koh": "KOH",
    "naoh": "NaOH",
    "acn": "acetonitrile",
    "meoh": "methanol",
    "thf": "THF",
    "mz": "m/z",
    "pred": "predicted",
    "rmsep": "RMSEP",
    "mae": "MAE",
    "q2": "Q²",
    "r2": "R²",
    "loo": "left-out",
    "cv": "cross-validated",
    "usd": "USD",
    "p": "p",
    "t": "t",
}
_UNITS = {"ml_min": "mL/min", "min": "min", "s": "s", "mm": "mM", "c": "°C", "percent": "%"}
_BOUNDS = {"_lo": "from", "_hi": "to"}
_SINGULAR = {" are": " is", " have": " has", " were": " was", " carry": " carries"}

_FLAG = re.compile(r"(?<![\w'/-])(--[a-z][a-z0-9-]*|-o\b)")
_KEY = re.compile(rf"(?<![\w/.=-])({'|'.join(_KEYS)})(?![\w/=-]|\.\w)")
_OF_SERIES = re.compile(r"qsrr-app/series/.+?\.csv")
_QUOTED = re.compile(r"((?<!\w)'[^']*'(?!\w)|“[^”]*”)")
_CLAUSE = re.compile(r"((?:(?<=\.)|;) )")


def reworded(text: str) -> str:
    """Whatever stands in quotes is the user's own, and stays.

    >>> reworded("dwell_ml needs flow_ml_min; or give dwell_min")
    '“Dwell volume” needs “Flow”; or give “Dwell time”'
    >>> reworded("1 rows carry a warning. --replace-times would write over 'rt_min'.")
    '1 row carries a warning.'
    """
    if _OF_SERIES.search(text):  # that table is the app's own, with rows that the user never sees
        text = re.sub(r"'(\w+)'", _as_label, without_rows(_OF_SERIES.sub("the series", text)))
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)  # type: ignore[call-overload]
    parts = _QUOTED.split(_without_advice_for_commands(text))
    parts[::2] = map(_with_labels, parts[::2])
    return "".join(parts)


def without_rows(text: str) -> str:
    """
    >>> without_rows("a: the run 'x' (row 6) misses; nothing for b in row 7")
    "a: the run 'x' misses; nothing for b"
    """
    return re.sub(r" \(rows? [\d, and]+\)|(,| in) row \d+", "", text)


def _as_label(quoted: re.Match[str]) -> str:
    return header(quoted[1]) if quoted[1] in (*_KEYS, "smiles", "modifier") else quoted[0]


def _without_advice_for_commands(text: str) -> str:
    """A later clause that names a flag which no page has is left out."""
    first, *rest = _CLAUSE.split(text)
    kept = first
    for joint, clause in zip(rest[::2], rest[1::2], strict=True):
        if set(_FLAG.findall(_QUOTED.sub("", clause))) <= _FIELDS.keys():
            kept += (joint if not kept.endswith(".") else " ") + clause
        elif clause.endswith("."):
            kept = kept.rstrip(".") + "."
    return kept


def _with_labels(text: str) -> str:
    text = _FLAG.sub(lambda flag: _FIELDS.get(flag[0], _in_words(flag[0])), text)
    text = re.sub(r"\((t0_min|dwell_min)\)$", "", text)
    text = re.sub(r"(?<![\w/.])rt_(min|s)(?= is )", "the time", text)
    text = _KEY.sub(lambda key: _KEYS[key[0]], text)
    return _with_plurals(text)


def _in_words(flag: str) -> str:
    return "the output" if flag == "-o" else f"the {flag[2:].replace('-', ' ')} setting"


def _with_plurals(text: str) -> str:
    """Results that an earlier release has stored say "1 rows carry" and "2 feature(s)"."""
    one = r"(?<![\d.,])(1 (?:row|run|compound|candidate|\w+(?=\()))(?:s|\(s\))(?!\w)((?: \w+)?)"
    text = re.sub(one, lambda found: found[1] + _SINGULAR.get(found[2], found[2]), text)
    return re.sub(r"(?<=[a-z])\(s\)", "s", text)


def header(key: str) -> str:
    """For a column that qsrr has made.

    >>> [header(key) for key in ("pred_rt_min", "pred_rt_min_lo", "flow_ml_min", "loo_rmsep")]
    ['Predicted time (min)', 'Time from (min)', 'Flow (mL/min)', 'Left-out RMSEP']
    """
    if key in _HEADERS:
        return _HEADERS[key]
    bound = _BOUNDS.get(key[-3:], "")
    key = key[:-3].removeprefix("pred_") if bound else key
    ending = next((one for one in _UNITS if key.endswith(f"_{one}")), "")
    words = key.removesuffix(f"_{ending}").split("_")
    text = " ".join(filter(None, [*(_HEADERS.get(word, word) for word in words), bound]))
    is_symbol = words[0] in ("logk", "k", "ph", "phi", "p", "t")
    return (text if is_symbol else text[:1].upper() + text[1:]) + (
        f" ({_UNITS[ending]})" if ending else ""
    )
