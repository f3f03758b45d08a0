"""Tables with a row for each defect."""
