"""Speed against the peers, as ratios of CPU time within one run. `python -m benchmarks` runs them all."""
