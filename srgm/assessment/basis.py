from srgm.judging.inputs import fit_models as fit_models  # forward
