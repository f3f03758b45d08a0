# A product's releases: a row for each `version`, with `shipped_at` and the `years_ahead` that it lies.
# Leaving out a row would change what is usual, so every rule stops the project.
name: releases
expectations:
  - type: expect_column_values_to_not_be_null
    description: Every release has a version
    kwargs: {column: version}

  - type: expect_column_values_to_be_unique
    description: No version is listed twice
    kwargs: {column: version}

  - type: expect_column_values_to_be_between
    description: No ship day is over 20 years ahead or over 60 years back
    kwargs: {column: years_ahead, min_value: -60, max_value: 20}
