"""What the pages share: settings, the sidebar, caching, long work and safe text."""
