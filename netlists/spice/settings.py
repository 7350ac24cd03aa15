"""What a netlist's directives say of the whole circuit. One that is not known to be harmless is refused."""

import re
from dataclasses import dataclass, field

from ...base.text import one_line, quoted
from .cards import Card
from .dialect import Dialect
from .expression import ROOM_CELSIUS, ExpressionError, Scope

_OPTION_LINES = (".option", ".options", ".opt", ".opts", ".optn")
# Other analyses, what to print or keep, and what is read elsewhere. An initial condition acts on a transient only.
_HARMLESS_DIRECTIVES = re.compile(
    r"""\.(
    ac|sp|op|tran|dc|noise|tf|pz|sens|disto|four|fourier|fft|pss|hb|fra|lin|mc|wcase|net
    |print|plot|probe|probe64|graph|save|meas|measure|watch|width|wave|vector|savebias|savestate|keepnode|csparam
    |title|end|backanno|ferret|text|protect|unprotect|prot|unprot|distribution|autoconverge|stmlib|stimulus
    |ic|model|global|nodeset
    )""",
    re.VERBOSE,
)
# Of ngspice, LTspice, PSpice and HSPICE: how to converge, how to step in time, and what to print.
_HARMLESS_OPTIONS = re.compile(
    r"""
    (rel|abs|vn|chg|tr|piv|volt|flux|sst)tol|pivrel|(abs|rel)(dv|v|i|var|mos)|itl\d+|(gmin|src)steps|gminfactor
    |srcstepmethod|stepgmin|noopiter|noopac|noopalter|maxopalter|maxevtiter|keepopinfo|copynodesets|nodedamping
    |conv(erge|limit|step|absstep|aid)|autopartial|advconv|autoconverge|ptran(max|tau)|pseudotran|preorder|epsmin
    |klu\w*|sparse|solver|topologycheck|accurate|fast|runlvl|gfloat|gfarad|dampinductors|thev_induc|oldlimit
    |method|maxord|xmu|lvltim|minbreak|maxstep|(min|max)deltagmin|delmax|ramptime|bypass|trytocompact|interp
    |trapdamp|(max|min|start|ss)clocks|autostop|dvdt|trap(ezoidal)?|gear|fastaccess|tseed|limit|speed_level
    |(no)?acct|list|node|nomod|nopage|opts|noinit|noecho|nobias|noicmsg|noout(msg)?|noprbmsg|norefvalue|noreuse
    |nomarch|nowarn|warn|maxwarns|indverbosity|brief|expand|library|nopiv|width|numdgt|measdgt|meascplxfmt
    |limpts|limtim|lvlcod|cptime|post\w*|probe|ingold|captab|unwrap|nomodcheck|dccap|co|filetype|units|noasciiplot\w*
    |savecurrents\w*|plot(reltol|vntol|abstol|winsize)|baudrate|flagloads|logparams|logopinfo|rawfmt|nosubckt
    |seed(info)?|distribution|dig\w+|(num_)?threads|sqrnoise|nfreqs|fourgridsize|polydegree|reseed|nobreak
    |trans|dcon|nomore|noelck|notop|nxx|spice|gmindc|symb|lennam|pathnum|measout|csdf|nowarnings
    """,
    re.VERBOSE,
)
# ngspice is given these: they act on semiconductors alone.
_PASSED_ON = ("gmin", "defl", "defw", "defad", "defas", "defm", "badmos3")
_ABSOLUTE_ZERO = -273.15


@dataclass
class Settings:
    """The temperatures, the options for ngspice, and what options add to every node or coil."""

    given_celsius: float | None = None
    nominal_celsius: float = ROOM_CELSIUS
    passed_on: dict[str, float] = field(default_factory=dict)
    shunt_siemens: float = 0.0
    shunt_farads: float = 0.0
    coil_ohms: float = 0.0

    @property
    def celsius(self) -> float:
        """The temperature of the circuit."""
        return ROOM_CELSIUS if self.given_celsius is None else self.given_celsius

    @property
    def for_parts(self) -> tuple[float, ...]:
        """All that goes into the values of parts as they are read."""
        return self.celsius, self.nominal_celsius, self.coil_ohms

    @property
    def for_ngspice(self) -> tuple[tuple[str, float], ...]:
        """The options that a circuit with semiconductors needs."""
        temperatures = {"temp": self.celsius, "tnom": self.nominal_celsius}
        unusual = {name: celsius for name, celsius in temperatures.items() if celsius != ROOM_CELSIUS}
        return tuple((unusual | self.passed_on).items())


def read_settings(cards: list[Card], scope: Scope, notes: list[str]) -> Settings:
    """The settings that the top level's directives make. As in ngspice, .temp wins over an option."""
    settings = Settings()
    for card in sorted(cards, key=lambda card: card.head in (".temp", ".step")):
        _read_directive(card, settings, scope, notes)
    if scope.dialect is Dialect.PSPICE and settings.given_celsius is None:
        settings.given_celsius = settings.nominal_celsius
    return settings


def read_inner_directive(card: Card, settings: Settings, scope: Scope) -> None:
    """A directive inside a subcircuit, which comes too late to change the parts that are already read."""
    before = settings.for_parts
    _read_directive(card, settings, scope, notes=[])
    if settings.for_parts != before:
        raise card.error("this changes the whole circuit; move it out of the subcircuit")


def stepped_parameters(cards: list[Card], notes: list[str]) -> dict[str, str]:
    """The first value of each parameter that a .step varies."""
    first_values = {}
    for card in cards:
        if card.head != ".step":
            continue
        words = _step_words(card)
        if len(words) >= 3 and words[0].lower() == "param":
            first_values[words[1].lower()] = words[2]
            notes.append(f"{card.place}: .step: used the first value, {one_line(words[1])} = {one_line(words[2])}.")
        elif not _stepped_temperatures(card):
            notes.append(f"{card.place}: .step skipped: the values on the elements' own lines were used.")
    return first_values


def _step_words(card: Card) -> list[str]:
    words = [word for word in card.words[1:] if word.lower() not in ("lin", "dec", "oct", "list")]
    return [piece for word in words for piece in word.split("=", 1)]


def _stepped_temperatures(card: Card) -> list[str]:
    words = _step_words(card)
    return words[1:] if words and words[0].lower() == "temp" else []


def _read_directive(card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    try:
        if card.head in _OPTION_LINES:
            for name, value in _options(card):
                _set_option(name, value, card, settings, scope)
        elif card.head == ".temp":
            _set_temperature(re.findall(r"\{.*?\}|'.*?'|[^\s=,]+", card.text)[1:], card, settings, scope, notes)
        elif card.head == ".step":
            _set_temperature(_stepped_temperatures(card), card, settings, scope, notes)
        elif card.head.startswith(".") and not _HARMLESS_DIRECTIVES.fullmatch(card.head):
            raise card.error(
                f"{quoted(card.head)} is not supported, and skipping it could change the circuit; "
                "if it does not, begin the line with *"
            )
    except ExpressionError as error:
        raise card.error(str(error)) from None


def _set_temperature(words: list[str], card: Card, settings: Settings, scope: Scope, notes: list[str]) -> None:
    if words:
        settings.given_celsius = _celsius(scope.number(words[0]), card)
    if len(words) > 1:
        notes.append(f"{card.place}: {card.head}: used the first temperature, {settings.celsius:g} °C.")


def _celsius(value: float, card: Card) -> float:
    if value <= _ABSOLUTE_ZERO:
        raise card.error("this temperature is not above absolute zero; give it in °C")
    return value


def _options(card: Card) -> list[tuple[str, str]]:
    """Each option's name and value. The equals sign may be left out, and a flag's value is 1."""
    options: list[tuple[str, str]] = []
    for word in card.words[1:]:
        name, equals, value = word.strip(",").partition("=")
        follows_method = bool(options) and options[-1] == ("method", "1")
        if options and not equals and (follows_method or not name[:1].isalpha()):
            options[-1] = (options[-1][0], name or options[-1][1])
        elif name:
            options.append((name.lower(), value or "1"))
    return options


def _set_option(name: str, written: str, card: Card, settings: Settings, scope: Scope) -> None:
    if _HARMLESS_OPTIONS.fullmatch(name):
        return
    if name == "temp":
        settings.given_celsius = _celsius(scope.number(written), card)
    elif name == "tnom":
        settings.nominal_celsius = _celsius(scope.number(written), card)
    elif name in _PASSED_ON or (name == "gshunt" and scope.dialect is Dialect.NGSPICE):  # there, at DC only
        settings.passed_on[name] = scope.number(written)
    elif name == "gshunt":
        settings.shunt_siemens = scope.number(written)
    elif name == "rshunt":
        settings.shunt_siemens = scope.number(f"1/({written})")
    elif name == "cshunt":
        settings.shunt_farads = scope.number(written)
    elif name == "rseries":
        settings.coil_ohms = scope.number(written)
    elif name not in ("scale", "scalm") or scope.number(written) != 1:
        raise card.error(
            f"the option {quoted(name)} is not supported, and skipping it could change the circuit; "
            "remove it, and write what it does into the parts"
        )
