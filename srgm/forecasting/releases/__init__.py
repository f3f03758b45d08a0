"""The bugs that follow a release: what is known beforehand, the pooled prior, and the forecast."""
