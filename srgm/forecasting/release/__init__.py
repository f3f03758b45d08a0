"""The bugs that follow a release: what is known beforehand, the pooled model, and the forecast."""
