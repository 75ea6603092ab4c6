"""Service life: the daily-dose time series, failure times and what-if comparisons."""
