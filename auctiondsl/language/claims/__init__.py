"""Claims: checked when the file is read, and evaluated once there is a solver to ask."""
