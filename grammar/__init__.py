"""The Lark grammar of `.auc` files, and editor highlighting."""
