"""What the chapters share: checks, explorers, exercises, plots and Monte Carlo runs."""
