"""Outage logs: tables of incidents, status pages, and monitors' changes of state."""

from srgm.reading.outages.assemble import read_outages

__all__ = ["read_outages"]
