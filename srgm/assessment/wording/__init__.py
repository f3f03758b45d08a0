"""The one place where an assessment's facts become sentences. It computes nothing."""
