"""Several products that share a port, a plant and their shortages (chapter 3)."""
