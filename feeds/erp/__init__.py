"""Stock and open orders, from ERP exports and hand-kept sheets."""
