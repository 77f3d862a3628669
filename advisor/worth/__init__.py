"""What an offer is worth to a site: asked from its books, for a command or at the desk."""
