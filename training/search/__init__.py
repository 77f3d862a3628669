"""The default training: small trees, searched on simulated cost."""
