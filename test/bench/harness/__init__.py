"""What the benchmark's sections, the demo and the check of answers share."""
