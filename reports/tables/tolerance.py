"""What `tolerance` found."""

from ...base.display import Table
from ...optimise.tolerance.monte_carlo import ToleranceResult
from .checks import amount

_MOST_FAILURES = 40


def yield_line(result: ToleranceResult) -> str:
    """The yield in a sentence."""
    low, high = result.interval
    return (
        f"Yield {result.yield_:.2%} (95% confidence: {low:.2%} to {high:.2%}) "
        f"in {result.trials:,} trials of {result.points} points, seed {result.seed}."
    )


def tolerance_tables(result: ToleranceResult) -> list[Table]:
    """Which limits fail, and which parts matter."""
    likeliest = sorted(result.failures.items(), key=lambda item: -item[1])
    failures = tuple((name, f"{share:.2%}") for name, share in likeliest[:_MOST_FAILURES])
    left_out = f"The JSON has {len(likeliest) - len(failures):,} more." if len(likeliest) > len(failures) else ""
    ranked = tuple(
        (s.part, f"±{s.tolerance * 100:g} %", amount(s.cost, s.requirement.unit), s.requirement.label)
        for s in result.sensitivities
    )
    caption = (
        "The margin that each part costs, alone, at the worse end of its tolerance; ranked by the share of margin used."
    )
    return [
        Table("Limits that fail", ("Limit", "Trials that fail it"), failures, left_out),
        Table("Sensitivity", ("Part", "Tolerance", "Costs", "On"), ranked, caption),
    ]
