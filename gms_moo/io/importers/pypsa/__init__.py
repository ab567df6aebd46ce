"""The importer of PyPSA networks."""
