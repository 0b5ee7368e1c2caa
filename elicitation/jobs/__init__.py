"""Work done outside a request. The database says what is to do, and each job is safe to run twice."""
