"""Results for people: text, HTML, LaTeX and plots."""
