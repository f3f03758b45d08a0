from srgm.examples.simulated import simulated_product as simulated_product  # forward
