"""What each `rdpg` command does. `rdpg_core.cli` reads their arguments."""
