# An outage log: a row for each outage, with `started_at` and `ended_at`. One with no end is still going on.
# A row that breaks a rule is named in the report, and counts as an outage of average length.
name: outages
expectations:
  - type: expect_column_values_to_not_be_null
    description: Every outage has a start
    kwargs: {column: started_at}
    meta: {reason: has no usable start}

  - type: expect_column_values_to_be_between
    description: No outage starts in the future
    kwargs: {column: started_at, max_value: {$PARAMETER: latest_credible_time}}
    meta: {reason: starts in the future}

  - type: expect_column_pair_values_a_to_be_greater_than_b
    description: No outage ends before it starts
    kwargs: {column_A: ended_at, column_B: started_at, or_equal: true, ignore_row_if: either_value_is_missing}
    meta: {reason: ends before it starts}
