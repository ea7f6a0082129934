"""Agreement with outside answers, and the coverage of intervals: `python -m studies`."""
