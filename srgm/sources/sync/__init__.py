"""What the trackers share: the HTTP client, the stored copy, and the way from it to a defect log."""

from srgm.sources.sync import client as retry  # noqa: F401  # forward
