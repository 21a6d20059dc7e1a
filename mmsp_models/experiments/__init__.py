"""Run instances x methods x seeds, on local processes or a Dask cluster, and sum up."""
