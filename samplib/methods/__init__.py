"""Estimators: plain functions from samples to poles, in per-sample units."""
