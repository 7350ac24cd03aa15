import contextlib
import re

import pytest
from helpers import saved
from hypothesis import given
from hypothesis import strategies as st
from polebench import InputError
from polebench.base.text import read_text
from polebench.netlists.own.ports import drive
from polebench.netlists.spice.read import parse_netlist
from polebench.netlists.spice.write import anonymous, to_spice


def values(text):
    return {element.name: element.value for element in parse_netlist("title\n" + text).circuit.elements}


def read(path):
    return parse_netlist(read_text(path, 10**6), path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert read(saved("a.net", f"* é{newline}L1 a 0 2µ2{newline}", encoding)).circuit.elements[0].value == 2.2e-6


def test_comments_and_continuations():
    text = "R1 a 0 ; one\n* between\n+ 1k $ two\n# three\nR2 a 0 2k // four\n;R3 a 0 1\n.end\nR4 a 0 1"
    assert values(text) == {"R1": 1e3, "R2": 2e3}


def test_parameters_in_any_order_and_in_nested_subcircuits():
    text = """
        X1 a outer r = {2 * base}
        .subckt outer p params: r=1
        .subckt inner q k=3
        R1 q 0 {k*r}
        .ends
        X2 p inner
        X3 p inner k=5
        .ends
        .param base = half * 2  half=50
    """
    assert values(text) == {"X1.X2.R1": 600, "X1.X3.R1": 1000}


def test_parasitics_and_multiplier():
    assert values("L1 a 0 1u Rser=2 Rpar=9k Cpar=3p\nC1 a 0 1n Lser=4n m=2 V=50") == {
        "L1": 1e-6,
        "RSER_L1": 2,
        "RPAR_L1": 9e3,
        "CPAR_L1": 3e-12,
        "C1": 2e-9,
        "LSER_C1": 2e-9,
    }


def test_a_stepped_circuit_is_read_at_its_first_value():
    netlist = parse_netlist("t\nR1 a 0 {R}\n.step param R list 2k 3k")
    assert netlist.circuit.elements[0].value == 2e3
    assert netlist.steps[0].values == (2e3, 3e3)


@pytest.mark.parametrize("line", ["R1 a 0 1M", "R1 a 0 {r}\n.param r=1M", "R1 a 0 1k\n.ac dec 10 1k 100MHz"])
def test_m_for_mega_is_warned_of(line):
    assert "Meg" in parse_netlist("t\n" + line).notes[0]


def test_the_first_line_is_a_title_unless_it_is_plainly_a_part():
    assert len(parse_netlist("RC low pass 1k\nR1 a 0 1").circuit.elements) == 1
    assert len(parse_netlist("Chebyshev low pass 30MHz\n* low pass\nR1 a 0 1").circuit.elements) == 1
    assert len(parse_netlist("C1 a gnd 1n;first\nR1 a 0 1").circuit.elements) == 2
    assert len(parse_netlist("V1 a 0 AC 1\nR1 a 0 1").circuit.elements) == 2


def test_includes_and_library_sections():
    saved("lib/Parts.LIB", ".lib slow\n.param c=1n\n.endl\n.lib fast\n.param c=1p\n.include more.inc\n.endl")
    saved("lib/more.inc", ".param r=7")
    saved("moved.inc", "L1 a 0 3")
    path = saved("a.cir", 't\n.lib lib/Parts.LIB fast\n.inc "C:\\Users\\x\\MOVED.INC"\nC1 a 0 {c}\nR1 a 0 {r}')
    assert [element.value for element in read(path).circuit.elements] == [3, 1e-12, 7]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (".include gone.lib", "cannot find"),
        (".include a.cir", "loop of includes"),
        ("Y1 a b 1", "unknown element"),
        ("X1 a b nosuch", "unknown subcircuit"),
        ("Q1 a b 0 nosuch", "no known model"),
        ("R2 a 0 10 k", "one value"),
        ("R1 a 0 2", "already defined"),
        ("K1 L1 L2 0.5", "no coil"),
        ("R2 a 0 {1/}", "cannot read"),
        (".options scale=1u\nD1 a 0 d\n.model d d", "could change the circuit"),
        (".if (1)", "never closed"),
        ("C1 a 0 1n Q=x*2", "not supported"),
        (".subckt s a", "never closed"),
        ("E1 a 0 b 0 laplace=floor(s)", "not supported in a function of s"),
    ],
)
def test_mistakes_get_their_file_and_line(line, cause):
    with pytest.raises(InputError, match=rf"a\.cir:3: .*{cause}"):
        read(saved("a.cir", f"t\nR1 a 0 1\n{line}"))


def test_limits_on_nesting_and_size():
    for depth in range(30):
        saved(f"{depth}.inc", f"*\n.include {depth + 1}.inc")
    with pytest.raises(InputError, match="limit of 20 deep"):
        read(saved("a.cir", "t\n.include 0.inc"))
    doubling = "".join(f".subckt s{n} a\nX1 a s{n + 1}\nX2 a s{n + 1}\n.ends\n" for n in range(18))
    with pytest.raises(InputError, match="limit of 10,000 elements"):
        values(f"X1 a s0\n{doubling}.subckt s18 a\nR1 a 0 1\n.ends")


@pytest.mark.parametrize(
    ("text", "source", "output"),
    [
        ("VCC p 0 12\nV2 a 0 AC 1\nR1 a out 1\nR2 out p 1", "V2", "out"),
        ("VCC p 0 12\nV2 a 0 SIN(0 1 1k)\nR1 a b 1\nRL b 0 1", "V2", "b"),
        ("I1 0 a 0\nR1 a b 1\nR2 b c 1\nR3 c 0 1\n.print ac vdb(b)", "I1", "b"),
        ("V1 a 0 AC 1\nR1 a in 1\nL1 in out 1\nR2 out 0 1\n.meas ac z find v(in) at 1", "V1", "out"),
        ("V2 b 0 ac 1 portnum 2 z0 50\nV1 a 0 ac 1 portnum 1 z0 50\nR1 a b 1", "V1", "b"),
    ],
)
def test_safe_guesses_are_made_and_said(text, source, output):
    driven = drive(parse_netlist("t\n" + text))
    assert (driven.source, driven.probe.output) == (source, (output, "0"))
    assert sum("Guessed" in note for note in driven.notes) == 2


def test_unsafe_guesses_list_the_candidates():
    netlist = parse_netlist("t\nV1 a 0 AC 1\nV2 b 0 AC 1\nR1 a c 1\nR2 b d 1\nR3 c d 1")
    with pytest.raises(InputError, match="--source with one of V1, V2"):
        drive(netlist)
    with pytest.raises(InputError, match="--output with one of a, b, c, d"):
        drive(netlist, "v1")


WORDS = "R1 C1 L1 L2 K1 V1 I1 E1 G1 F1 B1 D1 X1 T1 a b out 0 1k 0 -1 {p} p=2 Rser=1 AC POLY(1) V=V(a) ( ) { = + , SIN( m d s"
DIRECTIVES = ".param .subckt .ends .model .ac .step .lib .func .control .endc table value= \n \n \n \n"


@given(st.lists(st.sampled_from(WORDS.split() + DIRECTIVES.split(" ")), max_size=16))
def test_any_netlist_is_refused_or_rewritten_in_our_own_words(words):
    with contextlib.suppress(InputError):
        circuit = drive(parse_netlist("t\nV9 secret 0 AC 1\nR9 secret out 1\n" + " ".join(words))).circuit
        text = to_spice(anonymous(circuit)[0])
        assert "secret" not in text
        assert all(re.match(r"[A-Z]\d+ |\.(model|options|end)", line) for line in text.splitlines()[1:])
