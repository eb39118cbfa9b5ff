"""What users are told, in their language: errors, repairs and names."""
