"""Where the parts of each form of op-amp stage go."""

from ...netlists.blocks import Part, Stage
from ...netlists.wiring import amplifier_names
from .piece import ABOVE, Piece, Symbol

_LENGTH = 2.165  # of an op-amp's symbol, from its inputs to its output
_PINS = 1.25  # between its inputs
_OUTPUT_Y = -_PINS / 2
_LEAD = 0.9  # of wire before an inverter
_BAND_RAIL = -3.3  # the heights at which a state-variable stage's signals run back and on
_HIGH_RAIL = -4.9

Slots = dict[str, Part]


def stage_piece(stage: Stage) -> Piece:
    """One stage."""
    piece = Piece()
    draw = {"non-inverting": _non_inverting, "inverting": _inverting}.get(stage.form, _state_variable)
    draw(piece, stage, dict(stage.slots))
    piece.advance(0.5)
    return piece


def _amplifier(piece: Piece, name: str, *, inverting: bool) -> float:
    """An op-amp whose upper input is at the line's end. Its output rises to the line at the x returned."""
    upper = (piece.width, 0.0)
    lower = (piece.width, -_PINS)
    output = (piece.width + _LENGTH, _OUTPUT_Y)
    end = output[0] + 0.3
    piece.symbols.append(Symbol("U", name, (lower, upper, output) if inverting else (upper, lower, output)))
    piece.wire(output, (end, _OUTPUT_Y), (end, 0))
    return end


def _inverter(piece: Piece, name: str, across: Part, *, grounded: bool = True) -> None:
    """An op-amp with its minus input on the line and a part from there to its output."""
    start = piece.width
    piece.advance(_LEAD)
    end = _amplifier(piece, name, inverting=True)
    _bridge(piece, across, start, end, ABOVE)
    if grounded:
        ground = (piece.width - 0.4, -1.6)
        piece.wire((piece.width, -_PINS), (ground[0], -_PINS), ground)
        piece.grounds.append(ground)
    piece.width = end


def _bridge(piece: Piece, part: Part | None, start: float, end: float, height: float, foot: float = 0.0) -> None:
    """A part above the line, from one x to another; its legs come down to `foot`."""
    if part:
        piece.wire((start, foot), (start, height))
        part_end = piece.lying(part, start, height)
        piece.wire((part_end, height), (end, height), (end, foot))


def _front(piece: Piece, slots: Slots) -> float:
    """The input part, what hangs from the node after it, and the middle part; returns that node's x."""
    node = piece.lying(slots.get("input"), 0, 0)
    piece.width = node
    for slot in ("divider", "shunt"):
        if slot in slots:
            piece.advance(piece.hanging(slots[slot], piece.width, 0) - 0.3)
    piece.width = piece.lying(slots.get("middle"), piece.width, 0)
    return node


def _non_inverting(piece: Piece, stage: Stage, slots: Slots) -> None:
    node = _front(piece, slots)
    piece.advance(piece.hanging(slots.get("foot"), piece.width, 0) + 0.7)
    x = piece.width - 0.4
    y = -3.3 if "gain" in slots else -2.3
    end = _amplifier(piece, amplifier_names(stage)[0], inverting=False)
    _bridge(piece, slots.get("feedback"), node, end, 1.7)
    piece.wire((piece.width, -_PINS), (x, -_PINS), (x, y))
    gain_end = piece.lying(slots.get("gain"), x, y)
    piece.wire((gain_end, y), (end, y), (end, _OUTPUT_Y))
    piece.hanging(slots.get("gain foot"), x, y)
    piece.width = end


def _inverting(piece: Piece, stage: Stage, slots: Slots) -> None:
    node = _front(piece, slots)
    _inverter(piece, amplifier_names(stage)[0], slots["across"])
    piece.wire((node, 0), (node, ABOVE))
    _bridge(piece, slots["feedback"], node, piece.width, 2 * ABOVE, ABOVE)


def _state_variable(piece: Piece, stage: Stage, slots: Slots) -> None:
    names = amplifier_names(stage)
    summing = piece.lying(slots["input"], 0, 0)
    piece.width = summing
    _inverter(piece, names[0], slots["high"], grounded=False)
    taps = {"hp": piece.width}
    for name, tap, order in zip(names[1:3], ("bp", "lp"), ("first", "second"), strict=True):
        piece.width = piece.lying(slots[f"{order} R"], piece.width, 0)
        _inverter(piece, name, slots[f"{order} C"])
        taps[tap] = piece.width
    _bridge(piece, slots["low"], summing, taps["lp"], 2 * ABOVE, ABOVE)
    x = summing + 0.4
    piece.wire((summing + _LEAD, -_PINS), (x, -_PINS), (x, _BAND_RAIL))
    band_end = piece.lying(slots["band"], x, _BAND_RAIL)
    piece.wire((band_end, _BAND_RAIL), (taps["bp"], _BAND_RAIL), (taps["bp"], _OUTPUT_Y))
    piece.hanging(slots["foot"], x, _BAND_RAIL)
    _tapped(piece, stage, slots, taps)


def _tapped(piece: Piece, stage: Stage, slots: Slots, taps: dict[str, float]) -> None:
    """A state-variable stage's output, from the taps at these x."""
    tap = stage.form.split()[1]
    if tap == "lp":
        return
    if tap == "bp":
        piece.width += 0.7
        piece.wire((taps["bp"], _BAND_RAIL), (piece.width, _BAND_RAIL), (piece.width, 0))
        return
    piece.wire((taps["hp"], _OUTPUT_Y), (taps["hp"], _HIGH_RAIL), (taps["lp"], _HIGH_RAIL))
    end = piece.lying(slots.get("sum high"), taps["lp"], _HIGH_RAIL)
    piece.width = piece.lying(slots.get("sum low"), piece.width, 0)
    if tap == "hp":
        piece.width += 0.7
    piece.wire((end, _HIGH_RAIL), (piece.width, _HIGH_RAIL), (piece.width, 0))
    if tap == "notch":
        _inverter(piece, amplifier_names(stage)[3], slots["sum"])
