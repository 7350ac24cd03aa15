"""Polynomials in extended precision. Ladder synthesis loses about one digit for each 10 dB of stopband loss."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import accumulate, zip_longest
from typing import Any, TypeAlias

import mpmath
import numpy as np
from numpy.typing import NDArray

Precise: TypeAlias = Any  # an mpmath number

mp = mpmath.mp.clone()
mp.dps = 400
CANCELLED = mp.mpf(10) ** -200


def _difference(a: Precise, b: Precise) -> Precise:
    difference = a - b
    return mp.zero if abs(difference) <= CANCELLED * abs(a) else difference


@dataclass(frozen=True)
class Poly:
    """A real polynomial, constant term first. In a difference, a coefficient that cancels becomes exactly zero."""

    terms: tuple[Precise, ...]

    @staticmethod
    def of(terms: Iterable[Precise]) -> "Poly":
        """The polynomial with these coefficients, less any leading zeros."""
        kept = [mp.mpf(term) for term in terms]
        while kept and not kept[-1]:
            kept.pop()
        return Poly(tuple(kept))

    @staticmethod
    def product(factors: Iterable["Poly"]) -> "Poly":
        """The product of them all."""
        return reduce(Poly.__mul__, factors, Poly.of([1]))

    @staticmethod
    def from_roots(roots: Iterable[Precise]) -> "Poly":
        """The monic polynomial with these roots; one above the real axis stands for its conjugate too."""
        return Poly.product(
            Poly.of([root.real**2 + root.imag**2, -2 * root.real, 1] if root.imag else [-root.real, 1])
            for root in map(mp.mpc, roots)
        )

    @property
    def degree(self) -> int:
        """The highest power; −1 for the zero polynomial."""
        return len(self.terms) - 1

    def __call__(self, x: Precise) -> Precise:
        if not isinstance(x, mp.mpc) or self.degree < 2:
            return reduce(lambda total, term: total * x + term, reversed(self.terms), mp.zero)
        # The remainder by x's own real quadratic has the same value, and takes only real arithmetic.
        twice_real = 2 * x.real
        squared = x.real**2 + x.imag**2
        low, high = self.terms[-2:]
        for term in self.terms[-3::-1]:
            high, low = low + twice_real * high, term - squared * high
        return high * x + low

    def __add__(self, other: "Poly") -> "Poly":
        return self - other.scaled(-1)

    def __sub__(self, other: "Poly") -> "Poly":
        return Poly.of(_difference(a, b) for a, b in zip_longest(self.terms, other.terms, fillvalue=mp.zero))

    def __mul__(self, other: "Poly") -> "Poly":
        terms = [mp.zero] * (len(self.terms) + len(other.terms) - 1)
        for i, a in enumerate(self.terms):
            for j, b in enumerate(other.terms):
                if a and b:
                    terms[i + j] += a * b
        return Poly.of(terms)

    def scaled(self, factor: Precise) -> "Poly":
        """Times a constant."""
        return Poly.of(term * factor for term in self.terms)

    def shifted(self, powers: int) -> "Poly":
        """Times a power of the variable; a negative one drops the lowest terms."""
        return Poly((mp.zero,) * powers + self.terms[max(-powers, 0) :])

    def over_quadratic(self, constant: Precise) -> "Poly":
        """The quotient by s² + constant, which must be a factor."""
        rest = list(self.terms)
        quotient = [mp.zero] * (self.degree - 1)
        for power in range(self.degree - 2, -1, -1):
            quotient[power] = rest[power + 2]
            rest[power] = _difference(rest[power], quotient[power] * constant)
        return Poly.of(quotient if self.terms[0] else [0, *quotient[1:]])

    def without_root(self, root: Precise) -> "Poly":
        """The quotient by x − root, which must be a factor."""
        falling = accumulate(reversed(self.terms[1:]), lambda carried, term: term + carried * root)
        return Poly.of(reversed(list(falling)))

    def derivative(self) -> "Poly":
        """Its slope."""
        return Poly.of(power * term for power, term in enumerate(self.terms)).shifted(-1)

    def part(self, parity: int) -> "Poly":
        """The even (0) or odd (1) powers alone."""
        return Poly.of(term if power % 2 == parity else 0 for power, term in enumerate(self.terms))

    def power(self) -> "Poly":
        """|p(jω)|² as a polynomial in ω²."""
        mirrored = Poly.of(-term if power % 2 else term for power, term in enumerate(self.terms))
        return Poly.of(-term if power % 2 else term for power, term in enumerate((self * mirrored).terms[::2]))

    def roots(self, digits: int = 380) -> list[Precise]:
        """Every root. mpmath's own polyroots takes minutes on the clusters that narrow bands make."""
        return list(_roots(self, digits))


@lru_cache(maxsize=64)  # a design is synthesised again for each cure that is tried
def _roots(poly: Poly, digits: int) -> list[Precise]:
    at_origin = next(power for power, term in enumerate(poly.terms) if term)
    found = [mp.mpc(0)] * at_origin
    rest = poly.shifted(-at_origin)
    if rest.degree < 1:
        return found
    radius = abs(rest.terms[0] / rest.terms[-1]) ** (mp.one / rest.degree)
    monic = Poly.of(term * radius ** (power - rest.degree) / rest.terms[-1] for power, term in enumerate(rest.terms))
    return found + [root * radius for root in _polished(monic, _isolated(monic), digits)]


def _isolated(monic: Poly) -> NDArray[np.complex128]:
    """The roots in doubles, each nearer to its true place than to another.

    The companion matrix scatters a cluster. But with exact values of the polynomial at any guesses z, and
    w = p(z) / ∏(z − others), the roots are the eigenvalues of diag(z) − w·1ᵀ, which is far better conditioned.
    """
    count = monic.degree
    jitter = 1 + 1e-15 * np.arange(1, count + 1) * np.exp(1j * np.arange(count))
    guesses = np.roots(np.clip([float(term) for term in monic.terms[::-1]], -1e300, 1e300)) * jitter
    guesses = np.where(guesses == 0, 1e-20 * jitter, guesses)
    for _ in range(40):
        gaps = guesses[:, None] - guesses + np.eye(count)
        logs = np.log(np.where(gaps == 0, 1e-300, gaps)).sum(1)
        w = np.array([complex(monic(mp.mpc(z)) / mp.exp(log)) for z, log in zip(guesses, logs, strict=True)])
        nearest = np.where(np.eye(count), np.inf, abs(gaps)).min(1)
        if not np.isfinite(w).all() or (abs(w) <= np.maximum(0.02 * nearest, 1e-13 * abs(guesses).max())).all():
            break
        guesses = np.linalg.eigvals(np.diag(guesses) - np.outer(np.sqrt(w), np.sqrt(w))) * jitter
    return np.asarray(guesses, dtype=complex)


def _polished(monic: Poly, rough: NDArray[np.complex128], digits: int) -> list[Precise]:
    """Aberth's iteration. Only the Newton quotient needs extended precision."""
    slope = monic.derivative()
    roots = [mp.mpc(root) for root in rough]
    unsettled = set(range(len(roots)))
    for _ in range(600):
        for index in sorted(unsettled):
            root = roots[index]
            gaps = rough[index] - rough
            close = abs(gaps) <= 1e-10 * abs(rough[index])  # itself, and any that doubles cannot tell from it
            push = sum(1 / (root - roots[other]) for other in np.flatnonzero(close) if roots[other] != root)
            value = monic(root)
            step = value and value / (slope(root) - value * (push + complex((1 / gaps[~close]).sum())))
            roots[index] -= step
            rough[index] = complex(roots[index])
            if abs(complex(step)) <= 10 ** (-digits / 2) * abs(rough[index]):  # the next step would square it
                unsettled.remove(index)
        if not unsettled:
            break
    return roots


def hurwitz_roots(power: Poly) -> list[Precise]:
    """The left-hand roots in s of a polynomial in ω², each pair by its upper member."""
    roots = [-mp.sqrt(-root) for root in power.roots()]
    return [mp.mpc(r.real) if abs(r.imag) <= CANCELLED * abs(r) else r for r in roots if r.imag >= -CANCELLED * abs(r)]
