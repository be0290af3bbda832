"""Emitters, which multiply the factors out into hourly rates, and the ledger that checks them."""
