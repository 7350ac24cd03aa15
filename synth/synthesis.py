"""From a design to a circuit under test that has a prediction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..base.display import show
from ..base.errors import InputError
from ..base.zpk import Zpk
from ..netlists.blocks import Stage, Tube, parts_in
from ..netlists.circuit import GROUND, Circuit, Subcircuit
from ..netlists.devices import opamp_model, tube_model
from ..netlists.probe import Probe
from ..netlists.wiring import wire
from ..spec.design import Design
from ..spec.output import GainSource, Output, bands_of
from ..spec.parts.building import Builder
from ..spec.parts.buying import Shop
from ..spec.requirements.requirement import MAIN_OUTPUT
from ..spec.tables.response import Response
from ..spec.under_test import CircuitUnderTest, Runnable
from .advice import advice
from .realising import realise
from .topologies.topology import Realisation


@dataclass(frozen=True, repr=False, kw_only=True)
class Synthesis(CircuitUnderTest):
    """A circuit that polebench designed. `netlist` has ideal parts; `built_netlist` has real ones, if any are named."""

    realisation: Realisation

    @property
    def order(self) -> int:
        """The prototype's order: for a band-pass or band-stop, its pairs of poles."""
        return self.realisation.approximation.order

    @property
    def prediction(self) -> Zpk:
        """The response that the specification calls for."""
        assert self.main.curve
        return self.main.curve

    def _writable(self, circuit: Circuit) -> tuple[Circuit, Mapping[str, str]]:
        return circuit, {}

    def runnable(self, circuit: Circuit) -> Runnable:
        """Every name in it is our own, so the simulator gets the very text that the user does."""
        return Runnable(self.spice(circuit, "ideal parts" if circuit == self.builder.ideal else "as built"), {})


def synthesise(design: Design) -> Synthesis:
    """Work out the circuit. Raises NoCircuitError, with a cure, if none exists."""
    mistakes = []
    try:
        shop = Shop.of(design)
    except InputError as error:
        shop = Shop(design.parts, {})
        mistakes.append(str(error))
    try:
        realised = realise(design)
    except InputError as error:
        lines = [f"{design.label}: {line}" for line in str(error).split("\n")]
        raise type(error)("\n".join(lines + mistakes)) from None
    synthesis = _assembled(design, realised, shop)
    try:
        synthesis.check_names()
    except InputError as error:
        mistakes.insert(0, str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    builder = synthesis.builder
    return replace(synthesis, built=builder.build(builder.chosen())) if design.has_real_parts else synthesis


def _assembled(design: Design, realised: Realisation, shop: Shop) -> Synthesis:
    response = realised.response or design.asked
    ideal = wire(realised.blocks, realised.source_ohms, realised.load_ohms, _models(realised))
    source = ideal.elements[0]
    builder = Builder(
        design=design,
        ideal=ideal,
        parts=tuple(parts_in(*realised.blocks)),
        shop=shop,
        terminations=tuple(element.name for element in ideal.elements if element.name in ("RS", "RL")),
        wired_nodes=tuple(node for node in ideal.nodes if node not in source.nodes),
        q_hz=response.reference_hz,
        device=realised.device,
    )
    approximation = realised.approximation
    return Synthesis(
        design=design,
        summary=_summary(design, response, approximation.order),
        builder=builder,
        built=None,
        outputs=(_output(realised, response, ideal),),
        blocks=realised.blocks,
        tables=realised.tables,
        notes=approximation.notes + realised.notes,
        warnings=approximation.warnings + realised.warnings + advice(response, realised, builder),
        realisation=realised,
    )


def _summary(design: Design, response: Response, order: int) -> str:
    edges = " to ".join(show(edge, "Hz", 5) for edge in response.edges)
    return f"{response.family} {response.band}, {edges}, order {order}, {design.circuit.topology}".strip()


def _models(realised: Realisation) -> tuple[Subcircuit, ...]:
    models = []
    if realised.device:
        models.append(tube_model(realised.device))
    if _gain_from(realised) == "feedback":
        models.append(opamp_model())
    return tuple(models)


def _gain_from(realised: Realisation) -> GainSource:
    if any(isinstance(block, Stage) for block in realised.blocks):
        return "feedback"
    return "devices" if any(isinstance(block, Tube) for block in realised.blocks) else "losses"


def _output(realised: Realisation, response: Response, circuit: Circuit) -> Output:
    first_node = "in" if "in" in circuit.nodes else "out"
    probe = Probe(
        reference="in" if realised.input_prediction else None,
        port=(first_node, GROUND) if realised.source_ohms else None,
        source_ohms=realised.source_ohms,
        load_ohms=realised.load_ohms,
        taps=tuple(element.nodes[-1] for element in circuit.elements if element.kind == "X"),
    )
    return Output(
        MAIN_OUTPUT,
        probe,
        bands_of(response),
        response,
        curve=realised.prediction,
        input_curve=realised.input_prediction,
        gain_from=_gain_from(realised),
        is_active=_gain_from(realised) != "losses",
    )
