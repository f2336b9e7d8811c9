"""How what is known of the vertices goes with their links and their groups."""
