"""`tune`: RECIFE-MILP's boosting methods, configured by SMAC as in the 2015 paper."""
