"""What the tests of time, noise and power share."""

import polebench
from helpers import saved, validated

RC = "V1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1n"


def own(cards, *limits, **keys):
    """A design of the user's own circuit."""
    saved("own.cir", f"a circuit\n{cards}\n.end\n")
    return polebench.design(file="own.cir", limit=list(limits), **keys)


def result_of(design, engine="ngspice"):
    result = validated(design, engine)
    assert not result.error, result.error
    return result


def check_of(result, words):
    """The last check with these words in its name: the as-built one, if there are two."""
    return [check for check in result.checks if words in check.name][-1]


def value_of(result, words):
    return check_of(result, words).value


def assert_confirmed(result):
    confirmations = [check for check in result.checks if check.name.endswith("against ngspice")]
    assert confirmations, result.synthesis.warnings
    assert all(check.passed for check in confirmations), confirmations
