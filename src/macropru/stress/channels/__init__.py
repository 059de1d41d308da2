"""The four reasons to sell. Each states a need, and the one cascade serves them all."""
