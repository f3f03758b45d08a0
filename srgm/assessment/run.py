from srgm.topics.run import ContractCheck as ContractCheck  # forward
from srgm.topics.run import EarlierRelease as EarlierRelease  # forward
from srgm.topics.run import Failure as Failure  # forward
from srgm.topics.run import PastEstimate as PastEstimate  # forward
from srgm.topics.run import RunContext as RunContext  # forward
