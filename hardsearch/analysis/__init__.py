"""The analysis of Tang, Wu and Zhang: its linear programs, its gain sharing and its tables."""
