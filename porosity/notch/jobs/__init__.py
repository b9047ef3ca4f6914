"""FE jobs in child processes, and their checkpoints."""
