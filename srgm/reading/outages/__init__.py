"""Outage logs: lists of incidents, status pages, and monitors' probes or changes of state."""
