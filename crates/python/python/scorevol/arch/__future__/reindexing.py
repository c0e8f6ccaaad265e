"""In arch 5, importing this module made `reindex=False` the default of forecasts, as it is here."""
