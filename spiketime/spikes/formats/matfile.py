"""A MATLAB file's variables, the same from either of its two formats. Nothing is run or unpickled.

A struct array is an array of dicts, a cell array an array of objects, and text a str. What cannot
be read, such as a table or a string, is an `Unread`, and spoils nothing else.
"""

from __future__ import annotations

import warnings
from typing import Any

import h5py
import numpy as np
from scipy import sparse
from scipy.io import loadmat, matlab, whosmat

from spiketime._base.files import PathLike, check_readable
from spiketime.errors import InputError

_OBJECT = 0xDD000000  # opens the stub that stands for a table, a string or a duration
_FAULTS = (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError)


class Unread:
    """Stands for a value that could not be read."""


def variables_in(path: PathLike) -> dict[str, Any]:
    """Return each variable, in MATLAB's shapes."""
    check_readable(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            if not h5py.is_hdf5(path):
                return _old_variables(path)
            with h5py.File(path, "r") as file:
                return {name: _from_hdf5(file, name) for name in file if not name.startswith("#")}
    except MemoryError:
        raise
    except Exception as error:  # a damaged file can fail in any way
        raise InputError(f"{path} is no whole MATLAB file ({error}). Save it again.") from None


def is_numeric(node: Any) -> bool:
    """Return whether this is an array of numbers, dense or sparse."""
    return sparse.issparse(node) or (isinstance(node, np.ndarray) and node.dtype != object)


def _old_variables(path: PathLike) -> dict[str, Any]:
    try:
        found = loadmat(path, appendmat=False)
    except _FAULTS:
        found = {}
        for name, *_ in whosmat(path, appendmat=False):
            try:
                found[name] = loadmat(path, appendmat=False, variable_names=[name])[name]
            except _FAULTS:
                found[name] = Unread()
    return {name: _from_scipy(x) for name, x in found.items() if not name.startswith("__")}


def _from_scipy(node: Any) -> Any:
    if sparse.issparse(node):
        return sparse.csr_array(node, dtype=float)
    if type(node) is not np.ndarray or isinstance(node, matlab.MatlabOpaque):
        return np.zeros((0, 0)) if node is None else Unread()
    if names := node.dtype.names:
        return _objects([{x: _from_scipy(one[x]) for x in names} for one in node.flat], node.shape)
    if node.dtype == object:
        return _objects([_from_scipy(element) for element in node.flat], node.shape)
    return _text(node.ravel().tolist()) if node.dtype.kind == "U" else _numbers(node)


def _from_hdf5(group: h5py.Group, key: Any) -> Any:
    try:
        node = group[key]
        kind = bytes(node.attrs.get("MATLAB_class", b"")).decode()
        if "MATLAB_object_decode" in node.attrs:
            return Unread()
        if "MATLAB_sparse" in node.attrs:
            starts = node["jc"][()]
            parts = (node["data"][()], node["ir"][()], starts) if "ir" in node else ([], [], starts)
            shape = int(node.attrs["MATLAB_sparse"]), len(starts) - 1
            return sparse.csc_array(parts, shape, dtype=float).tocsr()
        if isinstance(node, h5py.Group):
            return _struct(node)
        if node.attrs.get("MATLAB_empty"):  # and then it holds its shape
            holds = object if kind in ("cell", "struct") else float
            return "" if kind == "char" else np.zeros(node[()].ravel().astype(int), holds)
        values = np.array(node[()], ndmin=2).T
        if h5py.check_ref_dtype(node.dtype):
            return _objects([_from_hdf5(node.file, each) for each in values.flat], values.shape)
        if kind == "char":
            coding = f"utf-{8 * values.itemsize}-le"
            return _text([row.tobytes().decode(coding) for row in values.reshape(len(values), -1)])
        return _numbers(values)
    except _FAULTS:
        return Unread()


def _struct(group: h5py.Group) -> np.ndarray:
    """An array of structs holds each field as bare references, one for each element."""
    fields = {name: _from_hdf5(group, name) for name in group}
    if not fields or any("MATLAB_class" in group[name].attrs for name in fields):
        return _objects([fields], (1, 1))
    shape = next(iter(fields.values())).shape
    elements = zip(*(values.flat for values in fields.values()), strict=True)
    return _objects([dict(zip(fields, each, strict=True)) for each in elements], shape)


def _objects(elements: list[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(elements, object, len(elements)).reshape(shape)


def _text(rows: list[str]) -> Any:
    return "".join(rows) if len(rows) < 2 else _objects([x.rstrip() for x in rows], (len(rows), 1))


def _numbers(values: np.ndarray) -> Any:
    is_stub = values.dtype == np.uint32 and values.size and values.flat[0] == _OBJECT
    return Unread() if is_stub or values.dtype.kind not in "iufb" else values
