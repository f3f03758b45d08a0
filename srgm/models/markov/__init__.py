"""The Markov models of imperfect debugging and of availability, and what solves them."""
