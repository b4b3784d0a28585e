"""The parts of benchmarks/evaluation.py, and the simulator and the rival that they share."""
