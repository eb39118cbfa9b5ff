"""What the scripts and tests share. None of it is shipped."""
