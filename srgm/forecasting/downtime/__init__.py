"""The hours that a service will be down: two forecasters, their mixture, and its replay."""
