"""Taking a ladder's arms off an immittance, one at a time."""

from dataclasses import dataclass, replace

from ...base.precise import Poly, Precise, mp
from ...netlists.blocks import Arm, Group, Network, Part, group, replace_parts


@dataclass(frozen=True)
class Remainder:
    """The arms taken so far, and the immittance of what is left: an admittance if `shunt`, else an impedance.

    Every step is written for an admittance. For an impedance, the dual arm comes off instead.
    """

    numerator: Poly
    denominator: Poly
    shunt: bool = True
    arms: tuple[Arm, ...] = ()

    @staticmethod
    def of_two_port(natural: Poly, reflection: Poly) -> "Remainder":
        """The input admittance (E + F)/(E − F) of a ladder behind 1 Ω."""
        return Remainder(natural + reflection, natural - reflection)

    @property
    def degree(self) -> int:
        """How many natural frequencies are left."""
        return max(self.numerator.degree, self.denominator.degree)

    @property
    def load(self) -> Precise:
        """The resistance that is left when the degree is 0."""
        ratio = self.numerator.terms[0] / self.denominator.terms[0]
        return 1 / ratio if self.shunt else ratio

    def inverted(self) -> "Remainder":
        """The same network, seen as the other immittance."""
        return Remainder(self.denominator, self.numerator, not self.shunt, self.arms)

    def residue(self, at_infinity: bool) -> Precise:
        """The residue of the pole at infinity or at the origin; 0 where there is none."""
        top = self.numerator
        bottom = self.denominator
        if bottom.degree < 0 or top.degree < 0:
            return mp.zero
        if at_infinity:
            return top.terms[-1] / bottom.terms[-1] if top.degree > bottom.degree else mp.zero
        return mp.zero if bottom.terms[0] else top.terms[0] / bottom.terms[1]

    def without_pole(self, at_infinity: bool) -> "Remainder | None":
        """What is left when that whole pole comes off, in whichever immittance has it. This makes a loss pole there."""
        for view in (self, self.inverted()):
            if (residue := view.residue(at_infinity)) > 0:
                left = view.without_share(residue, at_infinity)
                if at_infinity:
                    return left
                return replace(left, numerator=left.numerator.shifted(-1), denominator=left.denominator.shifted(-1))
        return None

    def without_trap(self, zero: float) -> "Remainder | None":
        """Zero shifting: take part of a pole off so that the rest vanishes at `zero`, then take the trap off.

        None if that would need a negative part.
        """
        w = mp.mpf(zero)
        s = mp.mpc(0, w)
        susceptance = (self.numerator(s) / self.denominator(s)).imag
        at_infinity = susceptance > 0
        share = susceptance / w if at_infinity else -susceptance * w
        if not 0 < share < self.residue(at_infinity):
            return None
        left = self.without_share(share, at_infinity).inverted()
        bottom = left.denominator.over_quadratic(w**2)
        strength = (left.numerator(s) / (s * bottom(s))).real
        if strength <= 0:
            return None
        top = (left.numerator - bottom.shifted(1).scaled(strength)).over_quadratic(w**2)
        trap = Group.in_series(Part("L", 1 / strength), Part("C", strength / w**2))
        return Remainder(top, bottom, left.shunt, (*left.arms, left._arm(trap))).inverted()

    def without_share(self, amount: Precise, at_infinity: bool) -> "Remainder":
        """What is left when this much of the residue at infinity, or at the origin, comes off."""
        taken = self.denominator.shifted(1 if at_infinity else -1).scaled(amount)
        part = Part("C", amount) if at_infinity else Part("L", 1 / amount)
        return replace(self, numerator=self.numerator - taken, arms=(*self.arms, self._arm(part)))

    def _arm(self, network: Network) -> Arm:
        return Arm.across(network) if self.shunt else dual(Arm.across(network))


def dual(arm: Arm) -> Arm:
    """The dual arm at 1 Ω: series for shunt, L for C."""

    def swapped(network: Network) -> Network:
        if isinstance(network, Part):
            return Part("L" if network.kind == "C" else "C", network.value)
        return group(not network.series, map(swapped, network.members))

    return Arm(not arm.shunt, swapped(arm.network))


def scaled(arm: Arm, ohms: Precise, radians: Precise = 1) -> Arm:
    """The arm at an impedance level and an angular frequency, each relative to its own."""

    def part(p: Part) -> Part:
        return replace(p, value=p.value * (ohms if p.kind == "L" else 1 / mp.mpf(ohms)) / radians)

    return Arm(arm.shunt, replace_parts(arm.network, part))


def merged(arms: tuple[Arm, ...]) -> tuple[Arm, ...]:
    """The ladder with neighbouring shunt arms joined into one, and neighbouring series arms likewise."""
    joined: list[Arm] = []
    for arm in arms:
        if joined and joined[-1].shunt == arm.shunt:
            arm = Arm(arm.shunt, group(not arm.shunt, (joined.pop().network, arm.network)))
        joined.append(arm)
    return tuple(joined)
