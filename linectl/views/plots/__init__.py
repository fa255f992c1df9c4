"""The plots of studies and comparisons."""
