"""The `sleeprepro` command."""
