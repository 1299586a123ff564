"""`samplib.fit`: validation, units, real signals, bands and the result."""
