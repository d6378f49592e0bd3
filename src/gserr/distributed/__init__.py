"""All that knows of Dask: chunked sources, their arithmetic, and the cluster."""
