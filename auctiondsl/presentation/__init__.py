"""What results are shown with: words, numbers, tables, LaTeX and pictures."""
