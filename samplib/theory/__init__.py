"""Error formulas and bounds: plain functions of the true poles and amplitudes."""
