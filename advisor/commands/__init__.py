"""One module per command. A command parses arguments, calls one function and prints."""
