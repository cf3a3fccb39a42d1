"""What a run stores: its settings, its journal and its finds, and how they are read and written."""
