"""Giving a neuron's variables and parameters names that Brian2 does not use itself."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import brian2
from brian2.core.functions import DEFAULT_CONSTANTS, DEFAULT_FUNCTIONS
from brian2.core.namespace import DEFAULT_UNITS

from spiketime.network.circuit import Neuron
from spiketime.network.expression import NAME

# What groups and synapses hold or generated code declares, and our own two.
_TAKEN = re.compile(
    r"[Nijt]|dt|t_in_timesteps|xi(_.*)?|.*_(pre|post|incoming|outgoing)|.*_|rand|randn"
    r"|lastspike|lastupdate|not_refractory|delay|pre|post|source|target|user_equations|equations"
    r"|namespace|variables|indices|start|stop|when|order|events?|event_codes|method_.*|group"
    r"|thresholder|resetter|state_updater|subexpression_updater|codeobj_class|std|brian"
    r"|refractory_time|pathway_[a-z]+|zero_[0-9]+"
)
# The words of C++ and Cython that Python allows as names.
_COMPILERS_WORDS = [
    "NULL",
    "auto",
    "bool",
    "break",
    "case",
    "catch",
    "cdef",
    "char",
    "cimport",
    "const",
    "cpdef",
    "ctypedef",
    "default",
    "delete",
    "do",
    "double",
    "enum",
    "explicit",
    "export",
    "extern",
    "false",
    "float",
    "friend",
    "goto",
    "include",
    "inline",
    "long",
    "mutable",
    "namespace",
    "new",
    "operator",
    "private",
    "protected",
    "public",
    "register",
    "short",
    "signed",
    "sizeof",
    "static",
    "struct",
    "switch",
    "template",
    "this",
    "throw",
    "true",
    "typedef",
    "typename",
    "union",
    "unsigned",
    "using",
    "virtual",
    "void",
    "volatile",
    "xor",
]


def safe_names(neuron: Neuron) -> dict[str, str]:
    """Return Brian2's name for each variable and parameter: its own, if that is free."""
    own = (*neuron.variables, *neuron.parameters)
    names = {}
    for name in own:
        safe = name
        if _is_taken(name):
            safe = f"own_{name}_value"
            while safe in own:
                safe = f"own_{safe}"
        names[name] = safe
    return names


def renamed(neuron: Neuron, names: Mapping[str, str]) -> Neuron:
    """Return the neuron with these names in all its code. Its `parameters` stay the user's."""

    def code(text: str) -> str:
        # A name before a bracket is a function.
        return re.sub(rf"\b{NAME}\b(?!\()", lambda name: names.get(name[0], name[0]), text)

    def equation(line: str) -> str:
        definition, _, unit = line.partition(" : ")
        left, equals, right = definition.partition(" = ")
        left = f"d{code(left[1:-3])}/dt" if left.endswith("/dt") else code(left)
        return f"{left}{equals}{code(right)} : {unit}"

    return replace(
        neuron,
        equations="\n".join(map(equation, neuron.equations.splitlines())),
        threshold=code(neuron.threshold),
        reset=code(neuron.reset),
        initial={names[variable]: code(value) for variable, value in neuron.initial.items()},
        effects={
            role: tuple((names[variable], code(step)) for variable, step in effects)
            for role, effects in neuron.effects.items()
        },
    )


def _is_taken(name: str) -> bool:
    tables = (DEFAULT_CONSTANTS, DEFAULT_FUNCTIONS, DEFAULT_UNITS, _COMPILERS_WORDS)
    return (
        bool(_TAKEN.fullmatch(name))
        or any(name in table for table in tables)
        or hasattr(brian2.NeuronGroup, name)
    )
