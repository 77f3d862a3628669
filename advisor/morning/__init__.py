"""The morning: fetch, store, decide, record, render, send, record the delivery."""
