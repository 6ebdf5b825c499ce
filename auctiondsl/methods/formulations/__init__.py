"""An auction as an instance of an abstract model, for solving it and for writing it to a file."""
