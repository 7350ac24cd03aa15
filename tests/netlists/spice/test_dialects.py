"""Netlists of each dialect, against closed forms. Interpolated levels are good to 0.02 dB."""

from pathlib import Path

import numpy as np
import polebench
import pytest
from helpers import db, gain_at, saved
from polebench import SimulatorError

RC = 1 / (2 * np.pi * 1e3)  # 1 kΩ and 159.155 nF
CASES = {
    "ltspice": (
        "* C:\\a.asc\nV1 N001 0 AC 3 45 Rser=1k\nC1 N001 0 159.155n\n;tran 1\n.ac oct 9 10 100k\n.backanno\n.end",
        "n001",
        lambda s: 1 / (1 + s * RC),
    ),
    "kicad": (
        ".title x\n.probe alli\nV1 /in GND DC 0 SIN( 0 1 1k ) AC 1\nR1 /in Net-(R1-Pad2) 0k5\nR2 Net-(R1-Pad2) /out 500\nC1 /out GND 159n155\n.ac dec 9 10 1Meg",
        None,
        lambda s: 1 / (1 + s * RC),
    ),
    "qucs": (
        '* Qucs\n.INCLUDE "/usr/share/ngspice_mathfunc.inc"\nV1 _net0 0 DC 0 SIN(0 1 1K 0 0 0) AC 1 ACPHASE 0\nR1 _net0 out 1K tc1=0.0 tc2=0.0\nC1 0 out 159.155N\n.control\nac dec 9 10 100k\n.endc',
        None,
        lambda s: 1 / (1 + s * RC),
    ),
    "no analysis, no AC": ("t\nV1 1 0 5\nR1 1 2 1k\nR0 2 3 0\nC1 3 0 159.155n", "3", lambda s: 1 / (1 + s * RC)),
    "current drive": ("t\nI1 0 out AC 2m\nR1 out 0 1k\nC1 out 0 159.155n", None, lambda s: 1e3 / (1 + s * RC)),
    "ports": (
        "t\nVP1 a 0 dc 0 ac 1 portnum 1 z0 75\nVP2 b 0 dc 0 ac 0 portnum 2 z0 25\nL1 a b 10m\n.sp dec 9 10 100k",
        None,
        lambda s: 25 / (100 + s * 0.01),
    ),
    "floating secondary": (
        "t\nV1 a 0 AC 1\nR1 a b 10\nL1 b 0 1m\nL2 c d 4m\nK1 L1 L2 0.5\n.ac dec 9 10 100k",
        "c,d",
        lambda s: s * 1e-3 / (10 + s * 1e-3),
    ),
    "ltspice op-amp": (
        "t\nV1 in 0 AC 1\nR1 in m 10k\nR2 m out 100k\nX§U1 m 0 out opamp Aol=100K GBW=20k\n.lib opamp.sub\n.ac dec 9 10 100k",
        None,
        lambda s: -10 / (1 + 11 * (1e-5 + s / (2 * np.pi * 2e4))),
    ),
    "universal op-amp": (
        "t\nV1 in 0 AC 1,0\nXU1 in out p n out level2 Avol=1Meg GBW=1k Slew=10Meg\nJ1 __J1\n.lib UniversalOpAmp2.lib\n.ac dec 9 10 100k",
        None,
        lambda s: 1 / (1 + s * RC),
    ),
    "pspice": (
        "t\nV1 $N_0001 0 AC 1\nV2 c 0 5\nS1 $N_0001 out c 0 SB\nC1 out 0 {table(1.5,1,100n,2,218.31n)}\n.model SA VSWITCH(RON 9 VON 2)\n.model SB AKO:SA VSWITCH(RON=1k)\n.ac dec 9 10 100k",
        "out",
        lambda s: 1 / (1 + s * RC),
    ),
    "poly": (
        "t\nV1 a 0 DC 2 AC 1\nE1 out 0 POLY(1) (a,0) 0 3 0.5\nR1 out 0 1\n.ac dec 9 10 100k",
        None,
        lambda s: 3 + 2 * 0.5 * 2 + 0 * s,
    ),
    "behavioural": (
        "t\n.param k=4\nV1 a 0 DC 1 AC 1\nB1 b 0 V=k*V(a)*V(a)\nG1 0 out value={V(b)/1k}\nR1 out 0 1k\nC1 out 0 159.155n\n.ac dec 9 10 100k",
        None,
        lambda s: 8 / (1 + s * RC),
    ),
    "line": (
        "t\nV1 a 0 AC 1\nR1 a b 50\nT1 b 0 out 0 Z0=50 TD=1u\nR2 out 0 50\n.ac dec 9 10 100k",
        None,
        lambda s: 0.5 + 0 * s,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_dialects(name):
    text, output, wanted = CASES[name]
    result = polebench.check(
        saved("a.net", text, "utf-16-le" if "ltspice" in name else "utf-8"), output=output, engine="ngspice"
    )
    for f in (100, 1e3, 2e4):
        assert gain_at(result, f) == pytest.approx(db(wanted(2j * np.pi * f)), abs=0.02)


def test_a_transistor_gets_its_operating_point():
    saved("vendor.lib", ".model QX NPN(Is=1e-14 Bf=1e6 mfg=Acme Vceo=40)")
    text = "t\n.lib vendor.lib\nVCC p 0 12\nV1 b 0 AC 1\nIE e 0 1m\nCE e 0 1\nQ1 out b e 0 QX\nRC p out 2k\nC1 out 0 1n\n.ac dec 9 100 1Meg"
    result = polebench.check(saved("a.cir", text))
    assert gain_at(result, 1e3) == pytest.approx(db(2e3 * 1e-3 / 0.025865), abs=0.02)  # gm = Ic/VT at 27 °C
    assert result.poles[abs(result.poles).argmax()] == pytest.approx(-1 / (2 * np.pi * 2e-6), rel=1e-4)
    with pytest.raises(SimulatorError, match="only ngspice"):
        polebench.check("a.cir", engine="builtin")


def test_scripts_never_run(tmp_path):
    script = f".control\necho x > {tmp_path}/control.txt\n.endc\n*# echo x > {tmp_path}/star.txt\n"
    saved("inner.lib", script)
    result = polebench.check(
        saved("a.cir", f"*ng_script\n{script}.include inner.lib\nV1 a 0 AC 1\nR1 a out 1k\nC1 out 0 1n")
    )
    assert not list(Path().glob("*.txt"))
    assert sum("never run" in note for note in result.notes) == 4
