"""Proofs that no truthful mechanism earns more. docs/reference/continuous-proofs.md has why."""
