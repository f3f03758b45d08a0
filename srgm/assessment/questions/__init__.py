"""The questions that an assessment answers. Each module has a result type and the function that fills it."""
