"""What is done to files. Each task chooses a format, runs it and reports."""
