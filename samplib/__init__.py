"""Recover damped exponentials from noisy samples."""
