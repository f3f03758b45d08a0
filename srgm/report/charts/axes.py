from srgm.cards.axes import DAY as DAY  # forward
from srgm.cards.axes import Axis as Axis  # forward
