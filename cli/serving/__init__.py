"""What `srgm run` and `srgm serve` start: Prefect's server, the deployments, and the reports server."""
