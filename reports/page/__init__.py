"""The shell that all self-contained HTML reports share: template, styles, numbers and charts."""
