"""What can be asked of a series. Each question is one file."""
