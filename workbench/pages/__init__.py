"""Self-contained HTML pages. Every picture is drawn here; the script only shows, hides and sorts."""
