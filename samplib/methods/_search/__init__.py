"""The parts of the default method, which chapter 12 derives. `samplib.fit` is its interface."""
