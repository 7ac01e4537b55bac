"""The planner: the mix of human and AI respondents for a margin of error or a budget."""
