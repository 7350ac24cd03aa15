"""LTspice's and KiCad's schematics."""
