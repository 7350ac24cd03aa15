"""A source with a transfer function in s. A ratio of polynomials is built exactly, from linear elements."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial

from ...base.arrays import Floats
from ..circuit import GROUND, Element, Formula
from .behavioural import Output, behavioural, derivative, into, voltage
from .complex_terms import S
from .context import Context
from .dialect import Dialect
from .spectrum import function_of_s
from .syntax import ExpressionError, Term

_MOST_ORDER = 40  # beyond this the coefficients leave the range of a double


@dataclass(frozen=True)
class _Ratio:
    """Two polynomials in s, each with its constant first."""

    over: Floats
    under: Floats


def laplace(c: Context, output: Output, control: Term, written: str) -> list[Element]:
    """The source whose output is the control, times a function of s."""
    in_laplace = replace(c.scope.inner({"s": S}), dialect=Dialect.NGSPICE)  # here ^ is a power in every dialect
    transfer = in_laplace.fold(written)
    with np.errstate(all="ignore"):
        ratio = _ratio(transfer)
        if ratio is None:
            return function_of_s(c, output, control, transfer)
        return _state_space(c, output, control, ratio)


def _ratio(term: Term | str) -> _Ratio | None:
    """The term as a ratio of polynomials, if it is one."""
    one = np.ones(1)
    if not isinstance(term, Formula):
        return _Ratio(np.array([float(term)]), one)
    if term == S:
        return _Ratio(np.array([0.0, 1.0]), one)
    if term.head not in ("+", "-", "*", "/", "**", "pwr"):
        return None
    parts = [ratio for ratio in map(_ratio, term.operands) if ratio is not None]
    if len(parts) < len(term.operands):
        return None
    if term.head in ("**", "pwr"):
        return _power(parts[0], term.operands[1])
    total = parts[0]
    for part in parts[1:]:
        total = _combined(term.head, total, part)
    return total


def _power(base: _Ratio, exponent: Term | str) -> _Ratio | None:
    if not isinstance(exponent, float) or not exponent.is_integer() or abs(exponent) > _MOST_ORDER:
        return None
    total = _Ratio(np.ones(1), np.ones(1))
    for _ in range(int(abs(exponent))):
        total = _combined("*" if exponent > 0 else "/", total, base)
    return total


def _combined(sign: str, a: _Ratio, b: _Ratio) -> _Ratio:
    times = polynomial.polymul
    add = polynomial.polyadd if sign == "+" else polynomial.polysub
    if sign == "*":
        over = times(a.over, b.over)
        under = times(a.under, b.under)
    elif sign == "/":
        over = times(a.over, b.under)
        under = times(a.under, b.over)
    elif np.array_equal(a.under, b.under):
        over = add(a.over, b.over)
        under = a.under
    else:
        over = add(times(a.over, b.under), times(b.over, a.under))
        under = times(a.under, b.under)
    if not under.any():
        raise ExpressionError("this transfer function divides by zero; check it")
    if max(len(over), len(under)) > _MOST_ORDER + 1 or not np.isfinite(np.r_[over, under]).all():
        raise ExpressionError("this transfer function's order or numbers are too high; split it into several sources")
    if not over.any():
        return _Ratio(np.zeros(1), np.ones(1))
    common = min(np.flatnonzero(over)[0], np.flatnonzero(under)[0])  # powers of s, which would leave DC undefined
    return _Ratio(np.asarray(over[common:], dtype=float), np.asarray(under[common:], dtype=float))


def _typical_rate(ratio: _Ratio) -> float:
    """The geometric mean of the poles off the origin, or else of such zeros, in rad/s."""
    for coefficients in (ratio.under, ratio.over):
        first, last = np.flatnonzero(coefficients)[[0, -1]] if coefficients.any() else (0, 0)
        if last > first:
            return float(abs(coefficients[first] / coefficients[last]) ** (1 / (last - first)))
    return 1.0


def _state_space(c: Context, output: Output, control: Term, ratio: _Ratio) -> list[Element]:
    """The controllable canonical form, in p = s / rate so that every gain is moderate.

    With w = control / denominator, state k is pᵏ·w. Each state below the denominator's order is the integral of the
    next, and each above it the derivative of the one before. The numerator then weighs the states.
    """
    rate = _typical_rate(ratio)
    order = len(ratio.under) - 1
    over = ratio.over * rate ** np.arange(len(ratio.over))
    under = ratio.under * rate ** np.arange(len(ratio.under))
    weights = over / under[-1]
    feedback = -under[:-1] / under[-1]
    if not np.isfinite(np.r_[weights, feedback]).all() or not 0 < rate < np.inf:
        raise ExpressionError("this transfer function's numbers are too large or too small; check it")
    nodes = [c.inner_node() for _ in range(order + 1)]
    states = [voltage(node) for node in nodes]
    insides = [c.inner("R", (nodes[order], GROUND), 1.0)]
    insides += behavioural(c, into(nodes[order]), control, is_inner=True)
    for k in range(order):
        insides.append(c.inner("C", (nodes[k], GROUND), 1 / rate))
        insides.append(c.inner("G", (GROUND, nodes[k], nodes[k + 1], GROUND), 1.0))
        if feedback[k]:
            insides.append(c.inner("G", (GROUND, nodes[order], nodes[k], GROUND), float(feedback[k])))
    while len(states) < len(weights):
        states.append(derivative(c, states[-1], 1 / rate, insides))
    terms = [Formula("*", (float(weight), state)) for weight, state in zip(weights, states, strict=False)]
    return [*behavioural(c, output, Formula("+", (0.0, *terms))), *insides]
