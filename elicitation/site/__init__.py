"""Settings, root URLs, and the WSGI and Celery applications."""
