"""Speed and memory against plain baselines. Run `python -m benchmarks`."""
