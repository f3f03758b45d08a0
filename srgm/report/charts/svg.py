from srgm.report.svg import Drawing as Drawing  # forward
