"""The search: spaces, local search, the Optuna study, the Ray workers and run folders."""
