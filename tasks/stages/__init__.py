"""A file for each stage, and their order. They are free of Prefect, so that a worker process can run them."""
