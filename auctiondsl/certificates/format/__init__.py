"""Certificates to and from JSON."""
