"""Adds the reference data to the list of what the shipped fits saw: `python -m benchmarks.seen`."""

from benchmarks import fingerprints, folder, reference

if __name__ == "__main__":
    fingerprints.record((each.path, each.data) for each in reference.datasets(*folder.PARTS))
    print(f"Wrote {fingerprints.LIST}")
