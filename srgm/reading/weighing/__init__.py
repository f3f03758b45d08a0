"""What kind of table it is: every reading is weighed against its headings and its values."""
