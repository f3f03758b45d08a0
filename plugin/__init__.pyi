from .tasks.credentials import TrackerCredentials as TrackerCredentials
