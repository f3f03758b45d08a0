"""Reading files as people export and save them.

`formats` makes tables of text from bytes, and `weighing` tells what kind each is.
Then `logs`, `series`, `outages` or `releases` makes the data.
"""

from srgm.reading.reader import read

__all__ = ["read"]
