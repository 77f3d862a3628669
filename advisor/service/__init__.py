"""Running a site unattended: the schedule, health checks, downloads and backups."""
