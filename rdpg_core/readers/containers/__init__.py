"""Getting at the content: encodings, archives, and parsing in a child process."""
