"""The automatic fitter behind `samplib.fit`, in four layers. Chapter 12 derives it.

least_squares  whitened samples, variable projection, and the covariance of the estimates
search         the choice of the modes and of the noise model, by one penalised likelihood
diagnosis      the warnings
interface      arguments and units in; the result, its tables and its figures out
"""
