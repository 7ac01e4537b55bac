"""The report as a PowerPoint deck, with charts that can be edited."""
