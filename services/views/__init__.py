"""What each page shows: its settings, and a function from the project to blocks."""
