"""The cheapest orders when the rates are known: the perfect-information problem (IRPDD)."""
