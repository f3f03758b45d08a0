from srgm.judging.inputs import AssessmentInputs as Case  # noqa: F401  # forward
