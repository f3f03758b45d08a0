"""The faults still to be found: the past in bins, an average of shapes, and the draws that it gives."""
