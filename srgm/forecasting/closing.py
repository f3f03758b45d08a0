from srgm.forecasting.backlog import Lifetimes as Lifetimes  # forward
