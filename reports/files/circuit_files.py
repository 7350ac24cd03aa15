"""The files that describe a circuit, which `synth`, `validate` and `tune` all write."""

from ...spec.under_test import CircuitUnderTest
from ..tables.bench import bom_csv


def circuit_files(under_test: CircuitUnderTest, *, ideal: bool = True) -> dict[str, str | bytes]:
    """The netlists and the bill of materials, by name. Without `ideal`, only what is to be built."""
    name = under_test.design.name
    files: dict[str, str | bytes] = {}
    if ideal:
        files[f"{name}.cir"] = under_test.netlist
    if under_test.design.has_real_parts and under_test.built_netlist:
        files[f"{name}.built.cir"] = under_test.built_netlist
    files[f"{name}.bom.csv"] = bom_csv(under_test)
    return files
