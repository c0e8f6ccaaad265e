"""Switches that older releases of arch read. Importing one changes nothing here."""
