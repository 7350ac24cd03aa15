"""Schematics that LTspice and KiCad open."""
