"""What a result was made by: a digest of the code that it can reach, and of that code's data.

The code is read, and not run, so the digest errs towards change. Comments and layout do not count,
nor do the package's docstrings. An experiment's do, since they are its title and its method.
"""

from __future__ import annotations

import ast
import hashlib
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from importlib.util import resolve_name
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_EXPERIMENTS = "spiketime.experiments"
# These only pass names on, so using one name does not depend on the others.
_INDEXES = {"spiketime": _PACKAGE / "__init__.pyi", "spiketime.plot": _PACKAGE / "plot/__init__.py"}
_ALIASES = {"st": "spiketime", "plot": "spiketime.plot", "st.plot": "spiketime.plot"}


def digest_of(modules: Iterable[str], alone: Iterable[str] = (), extra: object = "") -> str:
    """Return a digest of modules and all that they reach, of others `alone`, and of `extra`."""
    names = sorted({*reached_from(modules), *alone})
    parts = [repr(extra), _circuits(), *(_content(name) for name in names)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def reached_from(modules: Iterable[str]) -> set[str]:
    """Return these modules, and every module of ours that they use, however far."""
    found = list(modules)
    for name in found:
        found += sorted(_used_by(name).difference(found))
    return set(found)


def _path_of(module: str) -> Path | None:
    root = _EXPERIMENTS if module.startswith(_EXPERIMENTS) else "spiketime"
    place = Path(str(files(root)), *module.removeprefix(root).split("."))
    paths = (place / "__init__.py", place.with_suffix(".py"))
    return next((path for path in paths if module.startswith(root) and path.is_file()), None)


def _tree(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())


@cache
def _used_by(module: str) -> set[str]:
    path = _path_of(module)
    assert path
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    used = {package}
    for node in ast.walk(_tree(path)):
        if isinstance(node, ast.ImportFrom):
            owner = _owner(node, package)
            used |= {owner, *(_home(owner, each.name) for each in node.names)}
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in _ALIASES:
            used.add(_home(_ALIASES[ast.unparse(node.value)], node.attr))
        elif isinstance(node, ast.Constant) and str(node.value).startswith(f"{_EXPERIMENTS}."):
            used |= set(_modules_in(str(node.value).rstrip(".")))  # one is imported by its name
    return {name for name in used - _INDEXES.keys() if _path_of(name)}


def _owner(node: ast.ImportFrom, package: str) -> str:
    return resolve_name("." * node.level + (node.module or ""), package)


def _home(owner: str, name: str) -> str:
    """Return the module that a name would come from."""
    return _index(owner).get(name, f"{owner}.{name}")


@cache
def _index(owner: str) -> dict[str, str]:
    lines = _tree(_INDEXES[owner]).body if owner in _INDEXES else []
    imports = [line for line in lines if isinstance(line, ast.ImportFrom)]
    return {each.name: _owner(line, owner) for line in imports for each in line.names}


def _modules_in(package: str) -> Iterator[str]:
    if path := _path_of(package):
        yield from (f"{package}.{x.stem}" for x in path.parent.glob("[!_]*.py"))


@cache
def _content(module: str) -> str:
    """Return a module's code; and for a package, the files that it keeps beside that."""
    path = _path_of(module)
    assert path
    tree = _tree(path)
    for node in ast.walk(tree) if not module.startswith(_EXPERIMENTS) else ():
        is_owner = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if is_owner and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    # Not `ast.dump` or `ast.unparse`, whose texts differ between versions of Python.
    code = [_outline(tree)]
    if path.stem == "__init__":
        beside = sorted([*path.parent.glob("data/*"), *path.parent.glob("static/*")])
        code += [repr(each.read_bytes()) for each in beside if each.suffix != ".md"]
    return "\n".join(code)


def _outline(node: object) -> str:
    if isinstance(node, list):
        return f"[{' '.join(map(_outline, node))}]"
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = [(name, x) for name, x in ast.iter_fields(node) if x not in (None, [])]
    return f"{type(node).__name__}({' '.join(f'{name}={_outline(x)}' for name, x in fields)})"


@cache
def _circuits() -> str:
    paths = sorted(Path(str(files("spiketime.circuits"))).rglob("*.toml"))
    return repr({path.name: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths})
