"""Arrays -> estimates. Nothing here knows a column name, a file or a chart."""
