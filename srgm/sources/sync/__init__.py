"""What the trackers share: the HTTP client with its retries, the stored copy, and the sync itself."""
