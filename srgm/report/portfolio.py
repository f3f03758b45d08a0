from srgm.assessment.portfolio import PortfolioRow as PortfolioRow  # forward
from srgm.assessment.portfolio import grouped as grouped  # forward
