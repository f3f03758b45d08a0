"""What the trackers share: the HTTP client, the stored copy, and the way from it to a defect log."""
