"""What a light shows at a time. No I/O, no threads, and nothing of chips or Home Assistant."""
