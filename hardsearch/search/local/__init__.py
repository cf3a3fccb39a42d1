"""What a worker does inside one trial: breed a starting point, and anneal it."""
