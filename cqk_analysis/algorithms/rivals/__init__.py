"""The methods that the paper compares DTA with. They iterate, and log no events."""
