"""A column's role: a unit, a trial, a CF, a condition, or a fact that is none of those."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from spiketime._base.aliases import Ints
from spiketime._base.checks import choice, suggestion
from spiketime._base.tables import TIME_UNITS, column_name
from spiketime.errors import InputError
from spiketime.spikes.columns import NAME, TAKEN, Columns

_ROLES = ("unit", "trial", "cf", "condition", "fact", "time", "ignore")  # that a user may give
_NUMBERING = r"(?:ids?|no|nr|num|number|index|idx|ind|name|label)"
_UNITS = "cell|fibre|fiber|unit|neurone?|cluster|cluster_class|clu|node|gid|uid|sender|train"
_TRIALS = "trial|sweep|rep|repeat|repetition|presentation"
_SITES = "electrode|tetrode|channel|chan|ch|shank|probe|track|penetration|animal"
_NAMES = {
    "unit": rf"(?:spike_?)?(?:{_UNITS})s?(?:_?{_NUMBERING})?",
    "trial": rf"(?:spike_?)?(?:{_TRIALS})s?(?:_?{_NUMBERING})?",
    "site": rf"(?:{_SITES})s?(?:_?{_NUMBERING})?",  # units are often numbered within these
    "cf": r"(?:cf|bf|(?:characteristic|best)_?freq(?:uency)?)s?(?:_?(k?hz))?",
    "condition": r"(?:(?:sound|tone|noise|masker)_?)?(?:cond|condition|stim|stimulus|stimuli|level"
    r"|spl|db|snr|noise|polarity|intensity|attenuation|atten|f0|frequency|freq)s?(?:_.*)?",
}
_MANY_UNITS = re.compile(r"(?:unit|cluster|neurone?|fib(?:re|er))s$|(?:by|per)_?(?:unit|cluster)")
_QUALITY = re.compile(r"snr|noise_?(?:cutoff|level|overlap|ratio)")  # of a sorting, or of a sound
_RESULT = re.compile(r"n(?:um)?_?sp(?:ike|k)s?|spike_?counts?|(?:firing|mean)_?rate.*|.*latenc.*")
_OF_ONE_SPIKE = re.compile(
    rf"(?:spike_?)?(?:amp|amplitude|peak|width|energy|isi|interval|comment|note)s?(?:_.*)?"
    rf"|spike(?:_?{_NUMBERING})?"
)
_SURELY_HZ = 200  # no ear hears so many kHz


def checked_roles(given: Mapping[str, str] | None) -> dict[str, str]:
    """Return a user's roles, under one spelling of the columns' names."""
    if not isinstance(given or {}, Mapping):
        raise InputError(
            f"roles={given!r} names no column. Give a dict, such as {{'axon': 'unit'}}."
        )
    pairs = (given or {}).items()
    return {column_name(str(name)): choice(f"role for {name}", x, _ROLES) for name, x in pairs}


def role_of(name: str) -> str:
    """Return the role that a name suggests, or "site", or ""."""
    return next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")


def names_a_unit(label: str) -> bool:
    """Return whether a label begins as "unit 3" does."""
    return bool(re.match(_NAMES["unit"], column_name(label)))


def tells_trains_apart(name: str, role: str, repeats: bool) -> bool:
    """Return whether spikes that differ in this column are surely of different trains."""
    return role in ("condition", "cf") and (repeats or not re.match("snr|noise|freq|f0", name))


def may_identify(name: str, repeats: bool) -> bool:
    """Return whether they might be."""
    is_numbered = re.fullmatch(rf"(?!spike|row|line|event).+_{_NUMBERING}", name)
    return bool(repeats or is_numbered) and not _OF_ONE_SPIKE.fullmatch(name)


def usual_name(heading: str) -> str:
    """Return what a file's column would be called in `Spikes`."""
    name = _tidy(heading)
    return {"unit": "unit", "trial": "trial", "cf": "cf_hz"}.get(role_of(name)) or _allowed(name)


def assigned(
    labels: Columns, positions: Columns, said: Mapping[str, str], counts: Ints, facts: Sequence[str]
) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """Return the columns under the names that `Spikes` takes, and the roles that names do not show.

    What the user has `said` goes before any guess. `counts` are each train's spikes.
    """
    columns: dict[str, np.ndarray] = {}
    for heading, values in labels.items():
        columns[_unused(_tidy(heading), columns)] = values
    role = _with_said({name: _guess(name, values) for name, values in columns.items()}, said)
    _add_positions(columns, role, positions)
    said = _by_column(said, role)
    role = _with_said(role, said)

    named, used = _identities(columns, role, said)
    shown = {}
    for name in [name for name in columns if name not in used and role[name] != "ignore"]:
        is_taken = name in ("unit", "trial", "cf_hz")
        final = _unused(f"file_{name}" if is_taken else _allowed(name), named)
        named[final] = columns[name]
        if said.get(name) in ("condition", "fact"):
            shown[final] = said[name]
        elif name in map(_tidy, facts) or _is_measured(name, columns[name], named, counts):
            shown[final] = "fact"
    return named, shown


def _guess(name: str, values: np.ndarray) -> str:
    is_of_time = name == "units" and str(values[0]) in TIME_UNITS
    return "" if is_of_time else role_of(name)


def _with_said(role: dict[str, str], said: Mapping[str, str]) -> dict[str, str]:
    """Give columns the user's roles, and take those from any that were guessed to have them."""
    given = {name: said[name] for name in role if name in said}
    return {name: "" if x in given.values() else x for name, x in role.items()} | given


def _identities(
    columns: Columns, role: dict[str, str], said: Mapping[str, str]
) -> tuple[dict[str, np.ndarray], list[str]]:
    """Return `unit`, `trial` and `cf_hz`, and the columns that they replace."""
    units, sites, trials, cfs = (
        sorted((x for x in columns if role[x] == wanted), key=lambda x: x not in ("trial", "cf_hz"))
        for wanted in ("unit", "site", "trial", "cf")
    )
    named = {}
    if units or _n_kinds([columns[name] for name in sites]) > 1:
        named["unit"] = _unit_label([columns[name] for name in units + sites])
    if trials:
        named["trial"] = columns[trials[0]]
    used = units[:1] + trials[:1]
    for name in cfs:
        values = columns[name]
        if values.dtype.kind not in "iuf":
            named[f"{name}_text"] = values
        elif "cf_hz" not in named and (
            name[-2:] == "hz" or name in said or any(values > _SURELY_HZ)
        ):
            named["cf_hz"] = values * (1e3 if name.endswith("khz") else 1.0)
        else:
            continue
        used.append(name)
    return named, used


def _add_positions(
    columns: dict[str, np.ndarray], role: dict[str, str], positions: Columns
) -> None:
    """Add the places in the file's arrays that vary, each with the role that it seems to have."""
    varying = {name: values for name, values in positions.items() if values.max() > values.min()}
    has_cfs = any(len(np.unique(columns[x])) > 1 for x in columns if role[x] == "cf")
    plurals = [x for x in columns if role[x] in ("unit", "trial") and x.endswith("s")]
    for name, values in varying.items():
        others = [x for other, x in varying.items() if other != name]
        for plural in plurals:
            if not _tells_more(columns[plural], others):
                role[plural] = ""  # a count, such as reps = 20
        wanted = _position_role(name, list(varying), has_cfs)
        units = [columns[x] for x in columns if role[x] == "unit"]
        if not (wanted and wanted in role.values()) and _tells_more(values, units + others):
            name = _unused(_tidy(name), columns)
            columns[name], role[name] = values, wanted
        elif _tells_more(values, [*columns.values(), *others]):
            name = _unused(f"{_tidy(name)}_element", columns)
            columns[name], role[name] = values, ""


def _position_role(name: str, names: list[str], has_cfs: bool) -> str:
    """Unless their names tell, the last place counts trials, and the first counts units."""
    tidy = _tidy(name)
    if (role_of(tidy) == "unit" and "train" not in tidy) or _MANY_UNITS.search(tidy):
        return "unit"
    if role_of(tidy) == "trial":
        return "trial"
    if name == names[0] and (len(names) > 1 or has_cfs):
        return "unit"
    return "trial" if name == names[-1] else ""


def _by_column(said: Mapping[str, str], role: Mapping[str, str]) -> dict[str, str]:
    """Return the user's roles by column. They may call one by the role that was guessed for it."""
    found = {}
    for given, wanted in said.items():
        guessed = [name for name in role if role[name] and role[name] == role_of(given)]
        if given in role or guessed:
            found[given if given in role else guessed[0]] = wanted
        elif wanted in ("unit", "trial", "cf", "condition"):  # any other may be gone by now
            raise InputError(f"No column {given!r} can be a {wanted}. {suggestion(given, role)}")
    return found


def _unit_label(columns: list[np.ndarray]) -> np.ndarray:
    """Return the unit's own label, or one such as "2/7" if it takes several to tell units apart."""
    parts = columns[:1]
    for values in columns[1:]:
        if _tells_more(values, parts):
            parts = [values, *parts]
    if len(parts) == 1:
        return parts[0]
    return np.array(["/".join(map(str, labels)) for labels in zip(*parts, strict=True)])


def _is_measured(name: str, values: np.ndarray, named: Columns, counts: Ints) -> bool:
    """Return whether a column tells of the response or the sorting, and so is no condition."""
    if _QUALITY.fullmatch(name) and "unit" in named:
        return not _tells_more(values, [named["unit"]])
    is_rate = values.dtype.kind in "iuf" and len(np.unique(counts)) > 2 and not role_of(name)
    is_rate = is_rate and np.allclose(values * counts.sum(), counts * values.sum(), rtol=0.01)
    return bool(_RESULT.fullmatch(name) or is_rate)


def _tells_more(values: np.ndarray, others: list[np.ndarray]) -> bool:
    """Return whether a column tells apart any trains that the others do not."""
    return _n_kinds([values, *others]) > max(_n_kinds(others), 1)


def _n_kinds(columns: list[np.ndarray]) -> int:
    return len(set(zip(*(values.astype(str).tolist() for values in columns), strict=True)))


def _tidy(heading: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", column_name(str(heading))).strip("_") or "column"


def _unused(name: str, columns: Columns) -> str:
    return _unused(f"{name}_2", columns) if name in columns else name


def _allowed(name: str) -> str:
    return name if NAME.fullmatch(name) and name not in TAKEN else f"file_{name}"
