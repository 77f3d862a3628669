"""The yearly reports: the river's disruptions, and the choice of suppliers and storage."""
