"""Real parts for the end-to-end tests and the benchmarks: processes, a desktop, a workstation."""
