"""One job over a grid of scenarios and seeds, on local processes or a Dask cluster."""
