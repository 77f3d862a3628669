"""Taking the ERP's exports into the books."""
