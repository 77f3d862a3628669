"""A material's terms: demand, calendar, order types and tariff."""
