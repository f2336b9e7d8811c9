"""One script per page: read the controls, call the core, and show figures."""
