# The defect table, without the rows of other issue types.
# A row that breaks several rules gets the reason of the first.
name: defects
expectations:
  - type: expect_table_columns_to_match_set
    description: The table has an id and the opening and closing times
    kwargs: {column_set: [id, opened_at, closed_at], exact_match: false}

  - type: expect_column_values_to_not_be_null
    description: Every bug has an opening time
    kwargs: {column: opened_at}
    meta: {reason: no usable opening time}

  - type: expect_column_values_to_be_between
    description: No bug was opened in the future
    kwargs: {column: opened_at, max_value: {$PARAMETER: latest_credible_time}}
    meta: {reason: opened in the future}

  - type: expect_column_values_to_be_between
    description: No bug was closed in the future
    kwargs: {column: closed_at, max_value: {$PARAMETER: latest_credible_time}}
    meta: {reason: closed in the future}

  - type: expect_column_pair_values_a_to_be_greater_than_b
    description: No bug was closed before it was opened
    kwargs: {column_A: closed_at, column_B: opened_at, or_equal: true, ignore_row_if: either_value_is_missing}
    meta: {reason: closed before it was opened}

  - type: expect_column_values_to_be_unique
    description: No two bugs share an id
    kwargs: {column: id}
    meta: {reason: repeats the id of an earlier row}
