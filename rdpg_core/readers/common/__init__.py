"""The values that every reader shares: options, limits, a table's plan and a file's listing."""
