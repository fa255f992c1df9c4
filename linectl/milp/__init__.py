"""python-mip and its solvers, as the decomposition and RECIFE-MILP both use them."""
