"""Any market and any rules, by a program that grows rows and columns."""
