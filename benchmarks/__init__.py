"""Speed, as a ratio to a peer. Each module has a `run()`; `python -m benchmarks` calls them."""
