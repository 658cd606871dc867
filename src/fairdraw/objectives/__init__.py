"""Best solutions: by search before compiling, or read from a circuit."""
