"""Do our intervals hold? Each module has a `STUDIES`; `python -m studies` runs them."""
