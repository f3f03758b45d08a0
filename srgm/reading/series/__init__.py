"""Tables of numbers: gaps between failures, failure times, and faults per interval."""
