"""A file for each topic of the assessment. `topic.py` says what one is."""
