"""Turns a panel's answers into estimates and risk results. Needs no Django, database or network."""
