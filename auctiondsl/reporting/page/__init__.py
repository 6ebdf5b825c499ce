"""The report: one page with pictures, or tables for a paper."""
