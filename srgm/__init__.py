"""Software reliability growth: read defect data, fit models, forecast and assess a release."""

import lazy_loader

# The names in __init__.pyi load on first use, since Prefect imports the plugin in every process.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
