"""The forms of an assessment: pages, the terminal, Markdown, JSON and plots. They know no topic."""

import lazy_loader

# Each form loads on first use, with its own library.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
