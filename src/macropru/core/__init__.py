"""What every analysis shares: the system, the scenario, the result, errors and quantities."""
