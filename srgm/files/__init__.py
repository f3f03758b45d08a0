"""Whole files on a disk or S3, for the store, the reports and the trackers' copies."""
