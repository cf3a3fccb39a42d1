"""What a referee runs: scripts that need the standard library alone, and share no code with the kernels."""
