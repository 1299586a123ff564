"""Progress bars: a widget in Jupyter, and text elsewhere."""

import warnings

from tqdm import TqdmWarning

# In a Jupyter without ipywidgets, tqdm falls back to text, and would say so at every import.
with warnings.catch_warnings(action="ignore", category=TqdmWarning):
    from tqdm.auto import tqdm

__all__ = ["tqdm"]
