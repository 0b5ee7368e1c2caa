"""The Castalia web application."""
