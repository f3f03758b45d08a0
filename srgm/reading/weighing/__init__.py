"""What kind of table it is: every reading is weighed against its headings and its values."""

from srgm.reading.weighing.readings import Reading
from srgm.reading.weighing.sheets import choose

__all__ = ["Reading", "choose"]
