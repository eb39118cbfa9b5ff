"""What users have set up, read from config entries into types."""
