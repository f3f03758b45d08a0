from prefect_srgm.cli.serving.server import embedded_server as embedded_server  # forward
