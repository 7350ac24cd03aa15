"""Expressions worked out among a netlist's parameters and functions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...base.text import quoted
from ..circuit import HERTZ, ROOM_CELSIUS, Formula
from .dialect import Dialect
from .functions import DEFINED, Definition, apply, choice, truth
from .numbers import spice_number
from .syntax import MAX_DEPTH, ExpressionError, Term, parse

__all__ = ["ExpressionError", "Scope"]

_MAX_NESTED = 2 * MAX_DEPTH  # terms, parameters and calls inside one another
_MAX_STEPS = 2_000_000  # for a whole netlist: a few seconds
_MAX_TERMS = 20_000  # in one formula


@dataclass
class _Shared:
    """What all the scopes of one netlist have in common."""

    steps: int = 0
    celsius: float = ROOM_CELSIUS


@dataclass
class Scope:
    """Parameters and .func definitions, in any order, with the scope around them.

    A parameter is its text, or else a term that is already worked out.
    """

    parameters: Mapping[str, str | Term] = field(default_factory=dict)
    functions: Mapping[str, Definition] = field(default_factory=dict)
    dialect: Dialect = Dialect.NGSPICE
    outer: "Scope | None" = None
    _shared: _Shared = field(default_factory=_Shared)
    _known: dict[str, Term] = field(default_factory=dict)
    _open: list[str] = field(default_factory=list)

    def inner(self, parameters: Mapping[str, str | Term], functions: Mapping[str, Definition] | None = None) -> "Scope":
        """A scope inside this one."""
        return Scope(parameters, functions or {}, self.dialect, self, self._shared)

    def set_temperature(self, celsius: float) -> None:
        """Give `temp` and `temper` their value from now on."""
        self._shared.celsius = celsius
        self._known.clear()

    def has_parameter(self, name: str) -> bool:
        """Whether this scope or one around it defines the name."""
        return any(name in scope.parameters for scope in self._outwards())

    def has_function(self, name: str) -> bool:
        """Whether the netlist defines a function of this name here."""
        return any(name in scope.functions for scope in self._outwards())

    def number(self, text: str) -> float:
        """The value of a number or a constant expression."""
        term = self.fold(text)
        if isinstance(term, Formula):
            raise ExpressionError(f"{quoted(text)} varies with the signal or the frequency; a constant is needed here")
        return term

    def fold(self, text: str) -> Term:
        """The expression with all that is constant worked out; voltages, currents and the frequency stay symbolic."""
        value = spice_number(text)
        if value is not None:
            return value
        term = self._fold(parse(text), depth=0)
        self.check_size(term)
        return term

    def check_size(self, term: Term) -> None:
        """Refuse a formula that is too large to walk. Shared branches count each time, as they will when written."""
        pending: list[tuple[Term | str, int]] = [(term, 0)]
        count = 0
        while pending:
            branch, depth = pending.pop()
            count += 1
            self._step()
            if depth > MAX_DEPTH or count > _MAX_TERMS:
                raise ExpressionError("this expression is too long or too deeply nested; simplify it")
            if isinstance(branch, Formula):
                pending += [(operand, depth + 1) for operand in branch.operands]

    def _outwards(self) -> list["Scope"]:
        scopes = [self]
        while (outer := scopes[-1].outer) is not None:
            scopes.append(outer)
        return scopes

    def _step(self, depth: int = 0) -> None:
        self._shared.steps += 1
        if depth > _MAX_NESTED or self._shared.steps > _MAX_STEPS:
            raise ExpressionError("the expressions are too long or too deeply nested; simplify them")

    def _fold(self, term: Term | str, depth: int) -> Term:
        self._step(depth)
        if isinstance(term, str):
            return self._fold(parse(term), depth + 1)
        if not isinstance(term, Formula) or term.is_sense:
            return term
        if term.head == "if" and len(term.operands) == 3:
            return self._choose(term, depth)
        definition = self._definition(term)
        if definition is None and not term.operands:
            return self._parameter(term.head, depth)
        operands = tuple([self._fold(operand, depth + 1) for operand in term.operands])
        if definition is None:
            return apply(term.head, operands, self.dialect)
        names, body = definition
        return self.inner(dict(zip(names, operands, strict=True)))._fold(body, depth + 1)

    def _choose(self, term: Formula, depth: int) -> Term:
        """Where the condition is constant, the other branch may have no value at all."""
        written, if_true, if_false = term.operands
        condition = truth(self._fold(written, depth + 1), self.dialect)
        if isinstance(condition, Formula):
            return choice(condition, self._fold(if_true, depth + 1), self._fold(if_false, depth + 1))
        return self._fold(if_true if condition else if_false, depth + 1)

    def _definition(self, call: Formula) -> Definition | None:
        if not call.head.isidentifier():
            return None
        for functions in (*(scope.functions for scope in self._outwards()), DEFINED):
            if call.head in functions and len(functions[call.head][0]) == len(call.operands):
                return functions[call.head]
        return None

    def _parameter(self, name: str, depth: int) -> Term:
        for scope in self._outwards():
            passes_it_on = scope._open[-1:] == [name] and scope.outer and scope.outer.has_parameter(name)  # r={r}
            if name in scope.parameters and not passes_it_on:
                return scope._own_parameter(name, depth)
        celsius = self._shared.celsius
        built_in: dict[str, Term] = {"pi": math.pi, "e": math.e, "temp": celsius, "temper": celsius}
        built_in |= {"time": 0.0, "hertz": HERTZ}
        if name not in built_in:
            raise ExpressionError(f"{quoted(name)} is neither a number nor a parameter; define it with .param")
        return built_in[name]

    def _own_parameter(self, name: str, depth: int) -> Term:
        written = self.parameters[name]
        if not isinstance(written, str):
            return written
        if name in self._open:
            raise ExpressionError(f"the parameter {quoted(name)} is defined by itself; give it a value")
        if name not in self._known:
            self._open.append(name)
            try:
                self._known[name] = self._fold(written, depth + 1)
            finally:
                self._open.pop()
        return self._known[name]
