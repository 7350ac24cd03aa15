"""Makers' models of parts, as networks that every engine can run."""
