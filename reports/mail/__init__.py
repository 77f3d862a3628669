"""The morning mail: what it says, and its text, HTML, chart and attachments."""
