"""Weather files. They stay where they are, and are read a window at a time."""
