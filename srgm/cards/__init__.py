"""What a report shows, as plain values: figures, tables, charts and the words for their numbers."""
