"""The verbs. Every write, rule and audit entry is here; pages, the API and jobs only call them."""
