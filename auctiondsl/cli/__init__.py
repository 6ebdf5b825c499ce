"""The `auc` command."""
