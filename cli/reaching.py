from prefect_srgm.cli import NO_TELEMETRY as NO_TELEMETRY  # forward
