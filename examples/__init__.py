"""The examples that `auc examples` lists."""
