"""What is computed from graphs and fits, with a folder for each question. `analyse` joins them."""
