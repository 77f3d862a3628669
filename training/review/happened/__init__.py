"""What really happened, worked out from the stock figures, the receipts and the ERP exports."""
