from srgm.models.result import chi_square as chi_square  # forward
