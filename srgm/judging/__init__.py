"""What every topic works from: the data in question, its clock, the evidence, and how criteria pass."""
