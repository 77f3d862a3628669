"""Suppliers, storage and a delivery plan for one product (chapter 1)."""
