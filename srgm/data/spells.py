from srgm.data.outages import DownPeriods as DownPeriods  # forward
